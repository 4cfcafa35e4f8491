"""What the NASA-9, CHEMKIN and Cantera readers share: a file's species, and the document made of some."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from thermobase.core.findings import Finding
from thermobase.core.formula import Formula, parse_formula
from thermobase.core.model import PhaseKind
from thermobase.errors import Invalid
from thermobase.formats.base import Skipped

_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff]")


@dataclass(slots=True)
class Species:
    """One record of a file. `segments` are those of a document, in ascending order."""

    name: str
    line: int
    formula: Formula
    kind: PhaseKind
    segments: list[dict[str, Any]]
    comment: str = ""
    findings: list[Finding] = field(default_factory=list)

    @property
    def low(self) -> float:
        return float(self.segments[0]["T"][0])

    @property
    def high(self) -> float:
        return float(self.segments[-1]["T"][1])


def plain(text: str, width: int = 2000) -> str:
    """A file's free text as one printable line."""
    return " ".join(_UNPRINTABLE.sub(" ", text).split())[:width]


def warning(code: str, message: str) -> Finding:
    return Finding(code, "", message, severity="warning")


def formula_in(name: str) -> Formula | None:
    """The formula that a name spells, if it spells one."""
    try:
        return parse_formula(name) if len(name) <= 60 else None
    except Invalid:
        return None


def spells(name: str, formula: Formula) -> bool:
    spelt = formula_in(name)
    return spelt is not None and spelt.amounts == formula.amounts


def joined(records: Iterable[Species | Skipped]) -> Iterator[Species | Skipped]:
    """The records, with each one that carries on where an earlier one of its name ends added to that one."""
    first: dict[tuple[str, PhaseKind], Species] = {}
    kept: list[Species | Skipped] = []
    for record in records:
        if isinstance(record, Species):
            known = first.setdefault((record.name, record.kind), record)
            if known is not record and known.formula.amounts == record.formula.amounts:
                if record.low == known.high:
                    known.segments += record.segments
                    known.findings += record.findings
                    continue
                if record.high == known.low:
                    known.segments[:0] = record.segments
                    known.findings += record.findings
                    continue
        kept.append(record)
    yield from kept


def document(
    species: Species, label: str, format: str, citations: Sequence[str], phases: list[dict[str, Any]]
) -> dict[str, Any]:
    """What every imported record's document has. The formula is spelt as the label spells it, if it does."""
    stem = label.partition(",")[0]
    formula = stem if spells(stem, species.formula) else str(species.formula)
    return {
        "formula": formula,
        "label": label,
        "state": "gas" if species.kind == "gas" else "condensed",
        "phases": phases,
        "references": [{"citation": citation} for citation in citations],
        "source": {"format": format, "name": species.name, "fields": {}},
    }
