"""Answers as text. Data goes to standard output, remarks to standard error."""

import math
import sys
from collections.abc import Iterable, Sequence
from itertools import groupby
from typing import Any


def print_json(answer: Any) -> None:
    import orjson

    print(orjson.dumps(answer, default=lambda value: value.tolist(), option=orjson.OPT_INDENT_2).decode())


def remark(*lines: str) -> None:
    for line in lines:
        print(printable(line), file=sys.stderr)


def printable(text: object) -> str:
    """Text from a record cannot move the cursor or break a line."""
    return "".join(character if character.isprintable() else " " for character in str(text))


def number(value: float | None, style: str = ".7g") -> str:
    return "-" if value is None or not math.isfinite(value) else format(value, style)


def print_rows(header: Sequence[str], rows: Iterable[Sequence[Any]], left: Sequence[int] = ()) -> None:
    """Aligned columns; those whose positions are in `left` are text."""
    cells = [[printable("-" if cell is None else cell) for cell in row] for row in (header, *rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    for row in cells:
        padded = (
            cell.ljust(width) if position in left else cell.rjust(width)
            for position, (cell, width) in enumerate(zip(row, widths, strict=True))
        )
        print("  ".join(padded).rstrip())


def print_columns(answer: dict[str, Any]) -> None:
    """A row a temperature, under a row of units."""
    from thermobase.catalog.spreadsheet import columns_of, unit_of_column

    columns = columns_of(answer)
    units = [unit_of_column(name, answer["units"]) for name in columns]
    styles = {"T": ".10g", "p": ".5g"}
    texts = [
        column
        if name == "phase"
        else [number(value, styles.get(name, "z.1f" if unit == "J/mol" else "z.3f")) for value in column]
        for (name, column), unit in zip(columns.items(), units, strict=True)
    ]
    left = [position for position, name in enumerate(columns) if name == "phase"]
    print_rows(
        list(columns), [["" if unit == "1" else unit for unit in units], *zip(*texts, strict=True)], left
    )


def source_line(answer: dict[str, Any]) -> str:
    source = f"{answer['substance']}: {answer['collection']}, assessment {answer['assessment']}"
    return printable(f"{source}, revision {answer['revision']}")


def print_substance(record: dict[str, Any]) -> None:
    print(source_line(record))
    names = "".join(f"{name}, " for name in record["names"][:1])
    print(printable(f"{names}{record['formula']}, {record['state']}, {record['molar_mass']:.4f} g/mol\n"))
    rows = [
        (name, number(stated["value"]), number(stated["uncertainty"], ".3g"), record["units"][name])
        for name, stated in record["standard"].items()
    ]
    print_rows(["", "value", "±", "unit"], rows, left=(0, 3))
    for phase in record["phases"]:
        print(f"\n{printable(phase['name'])}, {phase['T'][0]:g}–{phase['T'][1]:g} K")
        for tabulated, run in groupby(phase["segments"], lambda segment: segment["form"] == "table"):
            segments = list(run)
            if tabulated:
                print(f"  {segments[0]['T'][0]:g}–{segments[-1]['T'][1]:g} K  interpolated from a table")
                continue
            for segment in segments:
                terms = [f"{a:+.9g}" + ("" if k == "0" else f" T^{k}") for k, a in segment["cp"].items()]
                terms += [f"{e['amplitude']:+.7g} E({e['theta']:.7g}/T)" for e in segment["einstein"]]
                print(
                    f"  {segment['T'][0]:g}–{segment['T'][1]:g} K  Cp = {' '.join(terms).removeprefix('+')}"
                )
    unit = record["units"]["H"]
    pieces = [piece for piece in record["phi"] if piece["origin"] == "published" or len(record["phi"]) <= 12]
    sections = {
        "Transitions": [
            f"{t['from']} to {t['to']} at {t['T']:g} K, {t['H']:.7g} {unit}" for t in record["transitions"]
        ],
        "Φ pieces, f1…f7": [
            f"{p['T'][0]:g}–{p['T'][1]:g} K, {p['origin']}: {' '.join(f'{f:.15g}' for f in p['f'])}"
            for p in pieces
        ]
        + (
            [f"{len(record['phi']) - len(pieces)} more with --json"]
            if len(pieces) < len(record["phi"])
            else []
        ),
        "Equilibria": [f"{e['equation']}: ln(p/Pa) = {e['A']:g} {e['B']:+g}/T" for e in record["equilibria"]],
        "References": [
            r["citation"] + (f" doi:{r['doi']}" if r["doi"] else "") for r in record["references"]
        ],
        "Errata": [
            f"{e['place']}: {e.get('printed', '?')} for {e.get('corrected', '?')}" for e in record["errata"]
        ],
        "Findings": [finding["message"] for finding in record["findings"]],
        "Notes": record["notes"],
    }
    for title, lines in sections.items():
        if lines:
            print(f"\n{title}", *(f"  {printable(line)}" for line in lines), sep="\n")
