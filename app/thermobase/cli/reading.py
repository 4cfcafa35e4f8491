"""Commands that read."""

import sys
from collections.abc import Callable
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from thermobase.cli import output
from thermobase.cli.common import (
    Answer,
    Call,
    Collection,
    Json,
    Revision,
    Server,
    Units,
    connection,
    local_service,
    run,
    substance_path,
)

if TYPE_CHECKING:
    from thermobase.catalog.arguments import Options
    from thermobase.catalog.view import Catalog
    from thermobase.limits import Limits

commands = typer.Typer()

_Name = Annotated[str, typer.Argument(metavar="SUBSTANCE", help="An id, a formula or a name.")]
_T = Annotated[list[str] | None, typer.Option("--T", "-T", help="In K, separated by commas; may repeat.")]
_Elements = Annotated[str | None, typer.Option("--elements", "-e", help="Made of these alone: Zr,C.")]
_Pressure = Annotated[str, typer.Option("--standard-pressure", help="bar or atm.")]
_Rule = Annotated[str, typer.Option("--out-of-range", help="error, null or extrapolate.")]
_Uncertainty = Annotated[bool, typer.Option("--uncertainty", help="Add the propagated uncertainties.")]
_Csv = Annotated[bool, typer.Option("--csv", help="Print CSV.")]
_Phase = Annotated[str | None, typer.Option(help="Only this phase.")]

_OPTIONS = ("functions", "out_of_range", "units", "standard_pressure", "uncertainty")


def _read(
    server: str | None,
    path: str,
    params: dict[str, Any],
    local: "Callable[[Catalog, Options, Limits], Answer]",
) -> Answer:
    """One read, whose query parameters also give the local catalog and options."""
    from thermobase.catalog.arguments import options

    chosen = options(**{name: params[name] for name in _OPTIONS if name in params})
    return run(
        server,
        None,
        Call("GET", path, params),
        lambda service: local(
            service.catalog(params["revision"], params["collection"]), chosen, service.limits
        ),
    )


def _print_columns(answer: Answer, title: str, json: bool, csv: bool) -> None:
    from thermobase.catalog.spreadsheet import columns_as_csv

    if json:
        output.print_json(answer)
    elif csv:
        sys.stdout.write(columns_as_csv(answer))
    else:
        print(title)
        output.print_columns(answer)
        output.remark(*answer["notes"])


@commands.command()
def search(
    query: Annotated[str | None, typer.Argument(help="A formula, a name, or part of one.")] = None,
    elements: _Elements = None,
    state: Annotated[str | None, typer.Option(help="gas or condensed.")] = None,
    limit: Annotated[int, typer.Option(min=0)] = 50,
    collection: Collection = None,
    revision: Revision = None,
    json: Json = False,
    server: Server = None,
) -> None:
    """Find substances."""
    from thermobase.catalog import listing

    params = dict(
        q=query, elements=elements, state=state, limit=limit, collection=collection, revision=revision
    )
    answer = _read(
        server,
        "/substances",
        params,
        lambda c, o, limits: listing.search(c, o, query, elements, state, limit, 0, limits),
    )
    if json:
        output.print_json(answer)
        return
    rows = [
        (
            item["id"],
            item["collection"],
            "{:g}–{:g}".format(*item["range"]) if item["range"] else None,
            *(item["names"] or [""])[:1],
        )
        for item in answer["items"]
    ]
    output.print_rows(["id", "collection", "range (K)", "name"], rows, left=(0, 1, 3))
    if answer["total"] != len(rows) or not rows:
        output.remark(f"{len(rows)} of {answer['total']} matches.")


@commands.command()
def show(
    name: _Name,
    units: Units = "J",
    collection: Collection = None,
    revision: Revision = None,
    json: Json = False,
    server: Server = None,
) -> None:
    """Show a substance's standard values, coefficients and sources."""
    from thermobase.catalog.describe import describe

    params = dict(units=units, collection=collection, revision=revision)
    answer = _read(server, substance_path(name), params, lambda c, o, limits: describe(c, name, o, limits))
    (output.print_json if json else output.print_substance)(answer)


@commands.command()
def table(
    name: _Name,
    T: _T = None,
    start: Annotated[float | None, typer.Option(help="In K.")] = None,
    stop: Annotated[float | None, typer.Option(help="In K.")] = None,
    step: Annotated[float | None, typer.Option(help="In K.")] = None,
    functions: Annotated[str | None, typer.Option(help="Such as Cp,S,Phi. Default: all.")] = None,
    phase: _Phase = None,
    units: Units = "J",
    standard_pressure: _Pressure = "bar",
    out_of_range: _Rule = "error",
    uncertainty: _Uncertainty = False,
    collection: Collection = None,
    revision: Revision = None,
    json: Json = False,
    csv: _Csv = False,
    server: Server = None,
) -> None:
    """Tabulate a substance's functions, on a grid or at the temperatures given with -T."""
    from thermobase.catalog import functions as evaluation
    from thermobase.catalog.arguments import parse_temperatures

    if T and (start, stop, step) != (None, None, None):
        raise typer.BadParameter("give either -T or a grid, not both.")
    params = dict(T=T, start=start, stop=stop, step=step, functions=functions, phase=phase, units=units)
    params |= dict(standard_pressure=standard_pressure, out_of_range=out_of_range, collection=collection)

    def local(catalog: "Catalog", options: "Options", limits: "Limits") -> Answer:
        if T:
            return evaluation.functions(catalog, name, parse_temperatures(T, limits), options, phase, limits)
        return evaluation.table(catalog, name, options, start, stop, step, phase, limits)

    path = substance_path(name, "/functions" if T else "/table")
    answer = _read(server, path, dict(params, uncertainty=uncertainty, revision=revision), local)
    _print_columns(answer, output.source_line(answer), json, csv)


@commands.command()
def reaction(
    equation: Annotated[str, typer.Argument(help='Such as "N2 + 3 H2 = 2 NH3".')],
    T: _T = None,
    units: Units = "J",
    standard_pressure: _Pressure = "bar",
    out_of_range: _Rule = "error",
    uncertainty: _Uncertainty = False,
    collection: Collection = None,
    revision: Revision = None,
    json: Json = False,
    csv: _Csv = False,
    server: Server = None,
) -> None:
    """Work out ΔrH, ΔrS, ΔrG, ΔrCp and log K; at 298.15 K unless -T is given."""
    from thermobase.catalog.arguments import parse_temperatures
    from thermobase.catalog.reactions import Reaction

    params: dict[str, Any] = dict(equation=equation, T=T, units=units, standard_pressure=standard_pressure)
    params |= dict(
        out_of_range=out_of_range, uncertainty=uncertainty, collection=collection, revision=revision
    )
    answer = _read(
        server,
        "/reactions",
        params,
        lambda c, o, limits: Reaction(c, equation, o, limits).answer(
            parse_temperatures(T, limits) if T else None
        ),
    )
    lines = [
        answer["equation"],
        *(output.source_line(s | {"revision": answer["revision"]}) for s in answer["species"]),
    ]
    lines += [f"ΔrG = 0 at {crossing:.2f} K" for crossing in answer["T_equilibrium"]]
    _print_columns(answer, "\n".join(map(output.printable, lines)), json, csv)


@commands.command()
def temperature(
    name: _Name,
    H: Annotated[float | None, typer.Option("--H", help="The enthalpy, with ΔfH(298.15).")] = None,
    H_H298: Annotated[float | None, typer.Option("--H_H298", help="H − H(298.15).")] = None,
    H_H0: Annotated[float | None, typer.Option("--H_H0", help="H − H(0).")] = None,
    S: Annotated[float | None, typer.Option("--S", help="The entropy.")] = None,
    phase: _Phase = None,
    units: Units = "J",
    collection: Collection = None,
    revision: Revision = None,
    json: Json = False,
    server: Server = None,
) -> None:
    """Find the temperature at which a substance has an enthalpy or an entropy."""
    from thermobase.catalog import functions

    given = {"H": H, "H_H298": H_H298, "H_H0": H_H0, "S": S}
    params = dict(given, phase=phase, units=units, collection=collection, revision=revision)
    answer = _read(
        server,
        substance_path(name, "/temperature"),
        params,
        lambda c, o, limits: functions.temperature(c, name, given, o, phase, limits),
    )
    if json:
        output.print_json(answer)
        return
    phases = ", ".join(f"{share:.1%} {name}" for name, share in answer["fractions"].items())
    print(output.source_line(answer), output.printable(f"{answer['T']:.3f} K, {phases}"), sep="\n")
    output.remark(*answer["notes"])


@commands.command()
def equilibria(
    name: _Name,
    T: _T = None,
    units: Units = "J",
    collection: Collection = None,
    revision: Revision = None,
    json: Json = False,
    server: Server = None,
) -> None:
    """Tabulate a substance's measured equilibria."""
    from thermobase.catalog import evidence
    from thermobase.catalog.arguments import parse_temperatures

    answer = _read(
        server,
        substance_path(name, "/equilibria"),
        dict(T=T, units=units, collection=collection, revision=revision),
        lambda c, o, limits: evidence.equilibria(
            c, name, parse_temperatures(T, limits) if T else None, o, limits
        ),
    )
    if json:
        output.print_json(answer)
        return
    print(output.source_line(answer))
    for item in answer["items"]:
        _print_columns(
            item | {"units": answer["units"]}, output.printable(item["equation"]), json=False, csv=False
        )
    output.remark(*answer["notes"])


@commands.command("formation-enthalpy")
def formation_enthalpy(
    name: _Name,
    x: Annotated[float, typer.Argument(help="The amount of the varied element, such as 0.96.")],
    units: Units = "J",
    collection: Collection = None,
    revision: Revision = None,
    json: Json = False,
    server: Server = None,
) -> None:
    """Give ΔfH(298.15) within a composition range, by each stored correlation."""
    from thermobase.catalog import evidence

    params = dict(x=x, units=units, collection=collection, revision=revision)
    answer = _read(
        server,
        substance_path(name, "/formation-enthalpy"),
        params,
        lambda c, o, limits: evidence.formation_enthalpy(c, name, x, o, limits),
    )
    if json:
        output.print_json(answer)
        return
    print(output.source_line(answer))
    rows = [
        (item["name"], output.number(item["DfH"], ".6g"), output.number(item["uncertainty"]))
        for item in answer["items"]
    ]
    output.print_rows(["correlation", f"DfH ({answer['units']['DfH']})", "±"], rows, left=(0,))
    output.remark(*answer["notes"])


@commands.command()
def export(
    format: Annotated[
        str, typer.Option("--format", "-f", help="nasa9, chemkin, cantera, ivt, tdb, c, fortran or yaml.")
    ],
    names: Annotated[list[str] | None, typer.Argument(metavar="[SUBSTANCE]...")] = None,
    elements: _Elements = None,
    out: Annotated[Path | None, typer.Option("--output", "-o", help="Default: standard output.")] = None,
    collection: Collection = None,
    revision: Revision = None,
    server: Server = None,
) -> None:
    """Write substances, those made of some elements, or whole collections, for another program."""
    from thermobase.catalog.export import export as export_file

    if server:
        params = dict(
            format=format, substances=names, elements=elements, collection=collection, revision=revision
        )
        with closing(connection(server)) as remote:
            data = remote.request("GET", "/export", params).content
    else:
        with closing(local_service()) as service:
            catalog = service.catalog(revision, collection)
            data = export_file(catalog, format, names or (), elements, service.limits).text.encode()
    if out:
        out.write_bytes(data)
    else:
        sys.stdout.buffer.write(data)
