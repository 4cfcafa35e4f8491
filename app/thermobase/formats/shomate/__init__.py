"""Shomate coefficients as they are pasted from the NIST Chemistry WebBook: a column for each range."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from thermobase.documents.text import decode, is_workbook
from thermobase.errors import Invalid, quoted
from thermobase.formats.base import Record, Skipped
from thermobase.formats.common.columns import Unreadable
from thermobase.formats.common.species import plain
from thermobase.formats.common.tables import (
    PhaseWords,
    formula_and_mark,
    narrow,
    phase_words,
    sheets_of,
    text_of,
)
from thermobase.formats.options import NO_OPTIONS, TableOptions
from thermobase.formats.shomate.substances import ShomateSet, in_joules, records_of
from thermobase.limits import DEFAULT_LIMITS, Limits
from thermobase.workbench.base import question
from thermobase.workbench.datafiles.numbers import NumberReader, decimal_marks, is_number

_LETTERS = "ABCDEFGH"
_LEAD = r"""[ \t|"',;*]{0,20}"""
_LIMITS_ROW = re.compile(
    rf"{_LEAD}(?:Temperature|Temp\.?|T)(?: range)?[ ,/]*[(\[]?K[)\]]?(?![\w/])", re.IGNORECASE
)
_LETTER_ROW = re.compile(
    rf"{_LEAD}([A-H])(?: ?[(\[][^)\]]{{1,30}}[)\]])?"
    r"""(?:["'* ]*[\t|,;][\s|"',;]*|(?=[\s=:]|$)[\s=:]*(?=[-+−–.0-9]|$))"""
)
_TEXT_ROW = re.compile(rf"{_LEAD}(Reference|Comment)s?\b[\"'*]*", re.IGNORECASE)
_RANGE = re.compile(
    r"([0-9]+(?:[.,][0-9]*)??)[.,]? ?(?:to|To|TO|[-–—−]) ?([0-9]+(?:\.[0-9]*|,[0-9]{1,2}(?![0-9]))?)"
)
_HEADING = re.compile(
    r"\b(solid|liquid|gas)\b[ -]phase heat capacity|^\W*(solid|liquid|gas)(?: phase)?\W*$", re.IGNORECASE
)
_FORMULA = re.compile(r"^\W{0,8}Formula\W{0,2}:[ \t*,;\"]*([^\s,;\"]+)", re.MULTILINE)
_LEGEND = re.compile(r"= ?heat capacity|^\W*A ?[(\[]|\bunits?\b.*mol|^\W*C_?p\b.*mol.*K\W*$", re.IGNORECASE)
_NAMED_PHASE = re.compile(r"([^;]{1,40}?) phase\b", re.IGNORECASE)
_TIMES_TEN = re.compile(r" ?[×x·*] ?10\^?(?=[-+−⁻⁺]?[0-9⁰¹²³⁴⁵⁶⁷⁸⁹])")
_DIGITS = str.maketrans("⁻⁺⁰¹²³⁴⁵⁶⁷⁸⁹−–", "-+0123456789--")
_LONGEST_LINE = 2000
_MOST_SETS = 200


@dataclass
class _Block:
    """One table of the page: its ranges, and the line and the cells of each of its other rows."""

    line: int
    kind: str
    ranges: list[tuple[str, str]] = field(default_factory=list)
    rows: dict[str, tuple[int, list[str]]] = field(default_factory=dict)


def detect(text: str) -> bool:
    """Whether rows for A to E follow one another."""
    lines = _lines(text[:2_000_000])
    letters = (match[1] for line in lines if (match := _LETTER_ROW.match(line[:80])))
    return _LETTERS[:5] in "".join(letters)


def read_table(
    content: bytes,
    options: TableOptions = NO_OPTIONS,
    limits: Limits = DEFAULT_LIMITS,
    encoding: str | None = None,
) -> Iterator[Record | Skipped]:
    """The substance of one or more blocks, with or without the rest of the page around them."""
    text = (
        sheets_as_text(content, options, limits)
        if is_workbook(content, limits)
        else decode(content, limits, encoding)
    )
    limits.check("max_rows", text.count("\n"), "lines around Shomate coefficients")
    blocks = list(_blocks(text))
    if not blocks:
        raise Invalid("No line starts with 'Temperature (K)' and gives ranges such as '298. to 847.'.")
    named = set(_FORMULA.findall(text))
    if len(named) > 1:
        raise Invalid("The text has the pages of several formulas. Give each substance a file of its own.")
    if not (written := options.formula or next(iter(named), None)):
        raise question("A Shomate block does not name its substance. What is it?", "formula")
    try:
        spelling, formula, mark = formula_and_mark(written, limits)
        marked = phase_words(mark)
        on_page = formula_and_mark(next(iter(named), written), limits)[1]
    except Unreadable as error:
        raise question(str(error), "formula") from None
    if on_page.amounts != formula.amounts:
        raise question(f"The page is that of {on_page}, not of {formula}.", "formula", [str(on_page)])
    if marked.kind and all(block.kind not in ("", marked.kind) for block in blocks):
        raise question(f"The block is headed {blocks[0].kind}, but {written} is not.", "formula", [spelling])
    sets = [one for block in blocks for one in _sets(block, marked, options)]
    if len(sets) > _MOST_SETS:
        raise Invalid(f"The text has {len(sets)} sets of coefficients; a substance may have {_MOST_SETS}.")
    bare = [block for block in blocks if not block.kind]
    if bare and len(blocks) > 1 and not (marked.kind and len(bare) == len(blocks)):
        raise Invalid(
            f"Line {bare[0].line}: one of several blocks does not name its phase. "
            "Write Solid, Liquid or Gas on a line above each.",
            line=bare[0].line,
        )
    legend = "; ".join(line[:200] for line in text.split("\n") if _LEGEND.search(line[:200]))
    yield from records_of(in_joules(sets, formula, legend[:4000], options), spelling, formula, options)


def sheets_as_text(content: bytes, options: TableOptions, limits: Limits) -> str:
    """The cells of a workbook, as they would be pasted."""
    sheets, _ = sheets_of(content, options, limits, None, _never)
    return "\n".join("\t".join(map(text_of, cells)) for rows in sheets.values() for _, cells in rows)


def _never(cells: Sequence[object]) -> bool:
    return False


def _lines(text: str) -> Iterator[str]:
    """Where a spreadsheet has further columns, or the letters last, each row as the WebBook would have it."""
    delimiter, kept = "", list[int]()
    for whole in text.split("\n"):
        line = narrow(whole[:_LONGEST_LINE]).replace("\xa0", " ")
        if _RANGE.search(line) and any(map(_LIMITS_ROW.match, re.split("[\t;,|]", line))):
            delimiter = next((mark for mark in "\t;|," if mark in line), "\t")
            kept = _columns_that_count(line.split(delimiter))
        cells = line.split(delimiter) if kept else []
        yield delimiter.join(cells[column] for column in kept) if kept and len(cells) > max(kept) else line


def _columns_that_count(header: list[str]) -> list[int]:
    """That of the letters, then those of the ranges. Empty if that is how they stand, or if it is unclear."""
    letters = [column for column, cell in enumerate(header) if _LIMITS_ROW.fullmatch(cell.rstrip(' "'))]
    ranges = [column for column, cell in enumerate(header) if _RANGE.fullmatch(cell.strip(' "'))]
    others = "".join(cell for column, cell in enumerate(header) if column not in letters + ranges)
    if len(letters) != 1 or not ranges or re.search("[0-9]", others):
        return []
    return letters + ranges if others.strip() or letters[0] > ranges[0] else []


def _blocks(text: str) -> Iterator[_Block]:
    """A cell may stand on a line of its own, as some browsers paste it."""
    block: _Block | None = None
    kind, row = "", ""
    for number, line in enumerate(_lines(text), 1):
        if start := _LIMITS_ROW.match(line):
            yield from [block] if block and (block.ranges or block.rows) else []
            block, row = _Block(number, kind, _RANGE.findall(line, start.end())), "T"
        elif heading := _HEADING.search(line):
            kind, row = (heading[1] or heading[2]).lower(), ""
        elif not block or not line.strip(" \t|-:,;"):
            continue
        elif row and (letter := _LETTER_ROW.match(line)):
            if letter[1] in block.rows:
                raise Invalid(
                    f"Line {number}: {letter[1]} comes again, under no line of temperatures.", line=number
                )
            row = letter[1]
            block.rows[row] = number, _numbers(line[letter.end() :], len(block.ranges))
        elif block.rows and row and (label := _TEXT_ROW.match(line)):
            row = label[1].lower()
            block.rows[row] = number, _texts(line[label.end() :], len(block.ranges))
        elif row == "T" and _RANGE.fullmatch(line.strip()):
            block.ranges += _RANGE.findall(line)
        elif row in block.rows and len(block.rows[row][1]) < len(block.ranges):
            block.rows[row][1].extend(_numbers(line, 1) if row in _LETTERS else [line.strip()])
        else:
            row = ""
    yield from [block] if block and (block.ranges or block.rows) else []


def _numbers(text: str, count: int) -> list[str]:
    """The cells of a row. A comma parts them unless that would give more cells than there are ranges."""
    text = _TIMES_TEN.sub("e", text).translate(_DIGITS)
    cells = [cell for cell in re.split(r"""[\s|;"]+""", text) if cell.strip(",")]
    if len(cells) < count or "." in text:
        cells = [
            part
            for cell in cells
            for part in (cell.split(",") if "." in cell or len(cells) < count else [cell])
            if part
        ]
    return [cell.strip(",") for cell in cells]


def _texts(text: str, count: int) -> list[str]:
    """A cell for each range, or nothing if the row cannot be cut so."""
    for pattern in (r"\t", r"\|", r'"[,;]"', r"\s{2,}", r"(?<=[0-9]{4})[ ,;]+(?=\S)"):
        cells = [plain(cell.strip('",;'), 500) for cell in re.split(pattern, text.strip(' \t|",;:'))]
        if len(cells) == count:
            return cells if any(cells) else []
    return []


def _sets(block: _Block, marked: PhaseWords, options: TableOptions) -> Iterator[ShomateSet]:
    if not block.ranges:
        raise Invalid(f"Line {block.line} has no range such as '298. to 847.'.", line=block.line)
    if missing := [letter for letter in _LETTERS[:7] if letter not in block.rows]:
        raise Invalid(
            f"Line {block.line}: the block is cut off, or lacks {', '.join(missing)}.", line=block.line
        )
    rows = {letter: block.rows[letter] for letter in _LETTERS if letter in block.rows}
    for letter, (line, cells) in rows.items():
        if wrong := next((cell for cell in cells if not is_number(cell)), None):
            raise Invalid(f"Line {line}: {quoted(wrong)} is not a number.", line=line)
        if len(cells) != len(block.ranges):
            text = f"Line {line}: {letter} has {len(cells)} numbers for {len(block.ranges)} ranges."
            raise Invalid(text, line=line)
    marks = decimal_marks([cell for _, cells in rows.values() for cell in cells])
    for index, limits in enumerate(block.ranges):
        column = [(line, cells[index]) for line, cells in rows.values()]
        reader = NumberReader([cell for _, cell in column], index + 2, marks, False, options.for_cells())
        low, high = (float(limit.replace(",", ".")) for limit in limits)
        if not 0 <= low < high <= 1e7:
            raise Invalid(
                f"Line {block.line}: the range from {low:g} to {high:g} K is reversed.", line=block.line
            )
        reference, comment = (
            cells[index] if len(cells := block.rows.get(row, (0, []))[1]) == len(block.ranges) else ""
            for row in ("reference", "comment")
        )
        kind = phase_words(block.kind).kind or marked.kind
        phase = PhaseWords(kind, _phase_name(comment) or (marked.name if kind == marked.kind else ""))
        coefficients = [reader.read(cell, line).value for line, cell in column]
        yield ShomateSet(block.line, low, high, coefficients, phase, reference, comment)


def _phase_name(comment: str) -> str:
    """`alpha` of `α phase; Data last reviewed in December, 1979`."""
    match = _NAMED_PHASE.match(comment)
    try:
        return phase_words(match[1]).name if match else ""
    except Unreadable:
        return ""
