"""Alembic's entry point. The program passes its own transaction; the `alembic` command uses the settings."""

from alembic import context

from thermobase.settings import load_settings
from thermobase.store.engine import Store, Transaction
from thermobase.store.tables import metadata


def _run(tx: Transaction) -> None:
    context.configure(connection=tx, target_metadata=metadata, transactional_ddl=True)
    context.run_migrations()


if (given := context.config.attributes.get("connection")) is not None:
    _run(given)
else:
    with Store(load_settings().database_url).change_schema() as own:
        _run(own)
