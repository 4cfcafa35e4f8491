"""The `thermobase` command. Each command imports what it needs when it runs, so that all start quickly."""

import gc
import os
import sys


def main() -> None:
    # The matrices are thin: BLAS threads cost more than they save, and they starve other requests.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Most of what a command makes lives until it ends, so a look-up ends before the first collection.
    gc.set_threshold(600_000)
    gc.callbacks.append(lambda *_: gc.set_threshold(50_000, 20, 20))
    from thermobase.cli.app import app_for
    from thermobase.errors import ThermobaseError

    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(encoding="utf-8", errors="replace")
    try:
        app_for(sys.argv[1] if sys.argv[1:] else None)(prog_name="thermobase")
    except ThermobaseError as error:
        faults = error.details.get("faults", ())
        if len(faults) > 1:
            lines = [f"  {fault['place'] or 'document'}: {fault['message']}" for fault in faults]
            sys.exit(
                "\n".join([f"error: {len(faults)} faults", *lines, error.details.get("advice", "")]).rstrip()
            )
        sys.exit(f"error: {error}")
    except OSError as error:
        sys.exit(f"error: {error.filename}: {error.strerror}" if error.filename else f"error: {error}")
    except UnicodeEncodeError:
        sys.exit("error: an argument is not UTF-8 text.")
    finally:
        gc.freeze()  # spares the interpreter a last collection
