"""The text of NIST-JANAF tables as rows of numbers, with the damage that NIST's files have mended."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from thermobase.core.constants import T298
from thermobase.errors import quoted
from thermobase.formats.base import Skipped, UnreadableAt
from thermobase.limits import Limits

HEADER = re.compile(
    r'^[ \t"]{0,40}T ?[(/,] ?K\)?[ \t"]+Cp[ \t"]+S[ \t"]+-?\[G-H\(Tr\)\]/T[ \t"]+H-H\(Tr\)',
    re.MULTILINE | re.IGNORECASE,
)
_TITLE = re.compile(r"(?P<name>.*?) ?\((?P<formula>\S+)\)\s+(?P<spelling>[^\s(]+)\((?P<state>[a-z, ]+)\)")
_NUMBER = re.compile(r"[-+]?(?:[0-9]{1,9}(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]{1,2})?")
_NUMBERS_ALONE = re.compile(r"(?:-?[0-9]{1,9}(?:\.[0-9]*)?(?: |$))+")  # as nearly every row is
_TOUCHING = re.compile(r"(-?[0-9]{1,5}\.[0-9]{3})(-?[0-9]{1,5}\.[0-9]{3})")
_THREE_DECIMALS = re.compile(r"\.[0-9]{3}$")
_INFINITE = frozenset({"INFINITE", "+INF", "-INF", "INF"})
_HOLE = re.compile(r"(?:[^\t]*\t){0,4}[ ]*\t\s*[-+.0-9]")
_STATES = ("cr", "l", "cr,l", "ref", "g", "l,g", "fl")
_LONGEST_LINE = 400


class JanafRow(NamedTuple):
    """One printed row. H is H − H(298.15) in J/mol; `formation` holds ΔfH, ΔfG and log Kf as printed."""

    line: int
    T: float
    Cp: float
    S: float
    gef: float
    H: float
    formation: tuple[float, ...]
    note: str

    @property
    def lost_signs(self) -> bool:
        """ΔfG and log Kf have opposite signs, unless the cells were run together and lost them."""
        return len(self.formation) == 3 and min(self.formation) >= 0 and min(self.formation[1:]) > 0


@dataclass
class Printed:
    """One table. Its title reads `name (formula)`, then `spelling(state)`: Iron (Fe), Fe1(ref)."""

    line: int
    name: str
    formula: str
    spelling: str
    state: str
    rows: list[JanafRow] = field(default_factory=list)  # above 0 K, in the printed order
    H298_H0: float | None = None

    @property
    def at_298(self) -> JanafRow:
        return next(row for row in self.rows if row.T == T298)


def tables(text: str, limits: Limits) -> Iterator[Printed | Skipped]:
    """Each table of a file; the line above a column header is its title."""
    limits.check("max_nodes", text.count("\n"), "lines in a file of JANAF tables")
    lines = [(n, line) for n, line in enumerate(text.replace('"', "").split("\n"), 1) if line.strip()]
    headers = [index for index, (_, line) in enumerate(lines) if HEADER.match(line)]
    if not headers:
        reason = "There is no column header: T(K), Cp, S, -[G-H(Tr)]/T, H-H(Tr) and so on."
        yield Skipped("table", lines[0][0] if lines else 1, reason)
    for header, following in zip(headers, [*headers[1:], len(lines) + 1], strict=False):
        number, title = lines[max(header - 1, 0)]
        match = _TITLE.fullmatch(title.strip()) if len(title) < _LONGEST_LINE else None
        if not match:
            reason = f"{quoted(title.strip())} is not a title such as 'Iron (Fe)', a tab, and 'Fe1(ref)'."
            yield Skipped("table", number, reason)
            continue
        state = match["state"].replace(" ", "")
        table = Printed(number, match["name"].strip(), match["formula"], match["spelling"], state)
        body = lines[header + 1 : following - 1]
        limits.check("max_rows", len(body), "rows in a table")
        try:
            _fill(table, body)
            if following > len(lines) and not text.endswith("\n") and _ends_short(body):
                raise UnreadableAt(body[-1][0], "The table is cut off within the last number of this row.")
            yield table
        except UnreadableAt as fault:
            yield Skipped(f"{table.spelling}({state})", fault.line, fault.reason)


def _fill(table: Printed, body: list[tuple[int, str]]) -> None:
    if table.state not in _STATES:
        raise UnreadableAt(table.line, f"The state {quoted(table.state)} is none of {'; '.join(_STATES)}.")
    for number, line in body:
        cells, note = _cells(number, line)
        if not cells:
            if len(_NUMBER.findall(line)) >= 4:
                raise UnreadableAt(number, f"The row {quoted(line.strip())} starts with no temperature.")
        elif cells[0] == 0:
            # The electron's row has H(0) − H(298.15) alone, in the column of Cp. A zero means unknown.
            if len(cells) > 2 and (len(cells) < 5 or _HOLE.match(line)):
                raise UnreadableAt(number, "The row at 0 K is cut off, or lacks one of its first five cells.")
            H0 = cells[4] if len(cells) > 2 else cells[-1]
            table.H298_H0 = round(-1000 * H0, 6) if -math.inf < H0 < 0 else None
        elif len(cells) > 1 or note or table.rows:
            table.rows.append(_row(number, line, cells, note, table.rows))
    if not table.rows:
        raise UnreadableAt(body[-1][0] if body else table.line, "The table is cut off before its first row.")
    last = table.rows[-1]
    if len(last.formation) < 3 and not last.note:
        raise UnreadableAt(last.line, f"The table is cut off within the row at {last.T:g} K.")
    if not any(row.T == T298 for row in table.rows):
        raise UnreadableAt(last.line, "The table has no row at 298.15 K; it may be cut off.")
    if table.at_298.H != 0:
        raise UnreadableAt(table.at_298.line, "H-H(Tr) is not 0 at 298.15 K, so Tr is another temperature.")
    if table.rows[0].T == last.T:
        raise UnreadableAt(last.line, "The table is cut off: it has one temperature.")


def _ends_short(body: list[tuple[int, str]]) -> bool:
    """Whether the last number lacks some of the three decimals that the rows before it all end with."""
    *others, last = (line.split()[-1] for _, line in body[-6:])
    whole = [bool(_THREE_DECIMALS.search(cell)) for cell in others if _NUMBER.fullmatch(cell)]
    return bool(whole and all(whole) and _NUMBER.fullmatch(last) and not _THREE_DECIMALS.search(last))


def _cells(number: int, line: str) -> tuple[list[float], str]:
    """The numbers with which a line starts, and the text after them."""
    if len(line.rstrip()) > _LONGEST_LINE:
        raise UnreadableAt(number, f"The line has over {_LONGEST_LINE} characters; no table's row has.")
    words = line.replace("−", "-").split()
    if _NUMBERS_ALONE.fullmatch(" ".join(words)):
        return list(map(float, words)), ""
    cells: list[float] = []
    for index, word in enumerate(words):
        if _NUMBER.fullmatch(word):
            cells.append(float(word))
        elif word.upper() in _INFINITE:
            cells.append(math.inf)
        elif touching := _TOUCHING.fullmatch(word):
            cells += map(float, touching.groups())
        else:
            return cells, " ".join(words[index:])
    return cells, ""


def _row(number: int, line: str, cells: list[float], note: str, above: list[JanafRow]) -> JanafRow:
    T = cells[0]
    if note and not note[0].isalpha():
        raise UnreadableAt(number, f"{quoted(note.split()[0])} in the row at {T:g} K is not a number.")
    if len(cells) < 5 or not all(map(math.isfinite, cells[:5])) or _HOLE.match(line):
        raise UnreadableAt(number, f"The row at {T:g} K is cut off, or lacks one of its first five numbers.")
    if len(cells) > 8 or (note and len(cells) in (6, 7)):
        raise UnreadableAt(number, f"The row at {T:g} K does not have the table's eight columns.")
    if (above[-1].T if above else 0) > T:
        raise UnreadableAt(number, f"The row at {T:g} K is out of order: temperatures must ascend from 0.")
    _, Cp, S, gef, H, *formation = cells
    return JanafRow(number, T, Cp, S, gef, round(1000 * H, 6) + 0.0, tuple(formation), note)
