"""A handbook's or HSC's table of the coefficients of Cp, as text or a workbook: a row for each range."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from thermobase.errors import Invalid, ThermobaseError, quoted
from thermobase.formats.base import Record, Skipped
from thermobase.formats.common.tables import sheets_of, text_of
from thermobase.formats.handbook.equation import has_equation
from thermobase.formats.handbook.headings import meaning_of
from thermobase.formats.handbook.layout import is_header, layout_of
from thermobase.formats.handbook.rows import PhaseRow, phase_rows
from thermobase.formats.handbook.substances import substances
from thermobase.formats.options import NO_OPTIONS, TableOptions
from thermobase.formats.shomate.substances import ShomateSet, in_joules, records_of
from thermobase.limits import DEFAULT_LIMITS, Limits
from thermobase.workbench.datafiles.comments import is_comment, unmarked
from thermobase.workbench.datafiles.numbers import Cell, is_blank, is_number
from thermobase.workbench.datafiles.sheets import Row

_SAMPLE = 250  # rows in which the header is looked for
_LONGEST_PROSE = 4000
_STARTS_WITH_DIGIT = re.compile(r"[-+−(]?[.,]?[0-9]")
_UNIT_WORD = re.compile(r"\b(?:k?cal|calories?|kJ|J(?=/| mol)|joules?)\b")
_UNDER_HEADER = re.compile(r"(?i)[(\[]?[*×·x]? ?(?:1(?:\.0*)?e[-+]?[0-9]+|10.*|0\.0*1|1)[)\]]?|[^0-9].*|")


def detect(text: str) -> bool:
    try:
        head = "\n".join(text[:200_000].split("\n")[:_SAMPLE])
        sheets, _ = sheets_of(head.encode(errors="replace"), NO_OPTIONS, DEFAULT_LIMITS, "utf-8", _is_header)
    except ThermobaseError:
        return False
    return any(_is_header(cells) for _, cells in sheets[""])


def _is_header(cells: Sequence[Cell]) -> bool:
    return sum(map(is_number, cells[:200])) < 2 + len(cells[:200]) // 4 and is_header(unmarked(cells[:200]))


def read_table(
    content: bytes,
    options: TableOptions = NO_OPTIONS,
    limits: Limits = DEFAULT_LIMITS,
    encoding: str | None = None,
) -> Iterator[Record | Skipped]:
    """The substances of a text file, or of each sheet that has a table. A row's number is its line."""
    sheets, delimiter = sheets_of(content, options, limits, encoding, _is_header)
    headed = {name: rows for name, rows in sheets.items() if any(_is_header(c) for _, c in rows[:_SAMPLE])}
    for name, rows in (headed or dict(list(sheets.items())[:1])).items():
        try:
            for table in _tables(rows):
                for record in _records(table, delimiter, options, limits):
                    if isinstance(record, Skipped) and len(headed) > 1:
                        yield replace(record, reason=f"In the sheet {quoted(name)}: {record.reason}")
                    else:
                        yield record
        except Invalid as error:
            raise Invalid(
                f"Sheet {name}: {error.message}" if name else error.message, **error.details
            ) from None


def _tables(rows: list[Row]) -> Iterator[list[Row]]:
    """A header starts another table if it differs from the last, or has a unit or an equation above it."""
    start, header = 0, None
    for index, (_, cells) in enumerate(rows):
        if _is_data(cells) or not _is_header(cells):
            continue
        end = index
        while end > start and not _is_data(rows[end - 1][1]):
            end -= 1
        titles = "; ".join(_sentence(cells, None) for _, cells in rows[end:index])[:_LONGEST_PROSE]
        if header and end > start and (cells != header or _sets_conventions(titles)):
            yield rows[start:end]
            start = end
        header = cells
    yield rows[start:]


def _sentence(cells: Sequence[Cell], delimiter: str | None) -> str:
    return (" " if delimiter == " " else ", ").join(filter(None, unmarked(cells[:200])))


def _sets_conventions(text: str) -> bool:
    return bool(has_equation(text) or _UNIT_WORD.search(text))


def _is_data(cells: Sequence[Cell]) -> bool:
    """Whether two cells start with a number, as a range and an equation do."""
    starts = sum(bool(_STARTS_WITH_DIGIT.match(text_of(cell))) for cell in cells[:200])
    return starts >= 2 and not _is_commented_out(cells) and not _is_header(cells)


def _is_commented_out(cells: Sequence[Cell]) -> bool:
    """A star on a row's formula, as in `*NaCl` or `**NaCl**`, marks a footnote or emphasis, not a comment."""
    is_starred = is_comment(cells) and re.fullmatch(r"\*+[^\s*]+\**", text_of(cells[0]))
    return is_comment(cells) and not (is_starred and sum(map(is_number, cells[:200])) > 2)


def _records(
    rows: list[Row], delimiter: str | None, options: TableOptions, limits: Limits
) -> Iterator[Record | Skipped]:
    header, data, prose = _divided(rows, delimiter)
    limits.check("max_substances", len(data), "rows in a table of coefficients")
    layout = layout_of(header, data, prose, options)
    if delimiter == " " and (short := next((row for row in data if len(row[1]) != len(header[1])), None)):
        cause = "spaces do not show which is missing or spare. Put - in each empty place"
        raise Invalid(
            f"Row {short[0]} has {len(short[1])} cells under {len(header[1])} headers: {cause}.", row=short[0]
        )
    found = phase_rows(layout, data, options, limits)
    yield from (row for row in found if isinstance(row, Skipped))
    read = [row for row in found if isinstance(row, PhaseRow)]
    if not layout.shomate:
        yield from substances(read, layout, options.citation)
        return
    by_formula: dict[str, list[PhaseRow]] = {}
    for row in read:
        by_formula.setdefault(row.spelling, []).append(row)
    for spelling, own in by_formula.items():
        sets = [
            ShomateSet(row.line, row.low, row.high, row.shomate, row.phase, row.texts.get("reference", ""))
            for row in own
        ]
        units = f"{prose} {layout.headers[layout.shomate[0]]}"
        yield from records_of(
            in_joules(sets, own[0].formula, units, options), spelling, own[0].formula, options
        )


def _divided(rows: list[Row], delimiter: str | None) -> tuple[Row, list[Row], str]:
    """The header with the units and scale factors under it, the rows of data, and the text around them."""
    at = next((index for index, (_, cells) in enumerate(rows[:_SAMPLE]) if _is_header(cells)), None)
    if at is None:
        at = next((index for index, (_, cells) in enumerate(rows) if _is_data(cells)), 0) - 1
    if at < 0:
        raise Invalid("The file has no header such as: Formula, Phase, T1 (K), T2 (K), A, B (1e-3), C (1e5).")
    header = _whole_headers(unmarked(rows[at][1]), delimiter)
    below = rows[at + 1 :]
    while below and _continues_header(header, below[0][1], delimiter):
        more = ["" if cell in ("1", 1) or is_blank(cell) else text_of(cell) for cell in below.pop(0)[1]]
        header += [""] * (len(more) - len(header))
        header = [
            f"{name} {rest}".strip() for name, rest in zip(header, [*more, *[""] * len(header)], strict=False)
        ]
    is_data = [_is_row(cells, header, delimiter) for _, cells in below]
    data = [row for row, kept in zip(below, is_data, strict=True) if kept]
    if not data:
        raise Invalid(f"There are no rows of numbers under the header in row {rows[at][0]}.", row=rows[at][0])
    remarks = [*rows[:at], *(row for row, kept in zip(below, is_data, strict=True) if not kept)]
    for line, cells in remarks:
        if (
            data[0][0] < line < data[-1][0]
            and not _is_header(cells)
            and _sets_conventions(_sentence(cells, delimiter))
        ):
            cause = "gives a unit or an equation amid the rows. Repeat the header below it, or remove it"
            raise Invalid(f"Row {line} {cause}.", row=line)
    lines = (_sentence(cells, delimiter) for _, cells in remarks[:_SAMPLE] if not _is_header(cells))
    return (rows[at][0], list(header)), data, "; ".join(lines)[:_LONGEST_PROSE]


def _is_row(cells: Sequence[Cell], header: Sequence[str], delimiter: str | None) -> bool:
    """A row with even one number is data, to be read or listed. A sentence that was cut into cells is not."""
    numbers = [bool(_STARTS_WITH_DIGIT.match(text_of(cell))) for cell in cells[:200]]
    if (
        _is_commented_out(cells)
        or _is_header(cells)
        or len([cell for cell in cells if not is_blank(cell)]) < 2
    ):
        return False
    if delimiter == " ":
        return 2 * sum(numbers) >= len(numbers) or (len(cells) == len(header) and sum(numbers) > 2)
    return sum(numbers) > 1 or (any(numbers) and " " not in text_of(cells[0]))


def _whole_headers(texts: list[str], delimiter: str | None) -> list[str]:
    """Put together the headers that spaces or commas cut apart, such as `B (1e-3)` and `T1, K`."""
    if delimiter not in (" ", ","):
        return texts
    headers: list[str] = []
    for text in texts:
        last = headers[-1] if headers else ""
        is_open = last.count("(") + last.count("[") > last.count(")") + last.count("]")
        if delimiter == " ":
            belongs = (
                is_open
                or last.endswith((",", "×", "*", "·"))
                or not re.match(r"[-−]?[^\W\d]|10\S*[a-zA-Z]", text)
            )
        else:
            belongs = is_open or (bool(text) and not meaning_of(text) and _completes(last, text))
        if headers and belongs:
            headers[-1] += f"{delimiter.strip()} {text}"
        else:
            headers.append(text)
    return headers


def _completes(header: str, unit: str) -> bool:
    alone, together = meaning_of(header), meaning_of(f"{header}, {unit}")
    return bool(together and together.unit and not (alone and alone.unit))


def _continues_header(header: Sequence[str], cells: Sequence[Cell], delimiter: str | None) -> bool:
    """Whether a row holds units and powers of ten alone, with nothing under the formula."""
    texts = [text_of(cell) for cell in cells[:200]]
    roles = [meaning.role if (meaning := meaning_of(text)) else "" for text in header]
    under_text = [text for role, text in zip(roles, texts, strict=False) if role in ("formula", "species")]
    filled = [text for text in texts if not is_blank(text)]
    return (
        delimiter != " "
        and bool(filled)
        and (len(filled) > 1 or texts[0] == "")
        and all(map(is_blank, under_text))
        and all(
            _UNDER_HEADER.fullmatch(text)
            and not re.fullmatch(r"[-+−.][0-9.,]+|10[0-9.,]*[1-9][0-9.,]+", text)
            for text in texts
        )
    )
