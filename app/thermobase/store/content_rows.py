"""A compiled assessment as rows of the content tables."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cache
from typing import Any

import orjson
from sqlalchemy import Table

from thermobase.core.model import Model
from thermobase.core.phi import enthalpy_zero
from thermobase.documents.compile import Compiled
from thermobase.documents.schema import Document
from thermobase.store import tables as t
from thermobase.store.engine import Transaction, insert_rows

_ROWS_A_FLUSH = 50_000

_Rows = Iterator[tuple[Table, tuple[Any, ...]]]


def insert_content(tx: Transaction, assessments: Iterable[tuple[int, Compiled]]) -> list[Table]:
    """Store the content of each (id, assessment), a bounded number of rows at a time, and give its tables."""
    pending: defaultdict[Table, list[tuple[Any, ...]]] = defaultdict(list)
    count = 0

    def flush() -> None:
        for table in _in_order_of_reference():
            if rows := pending.get(table):
                insert_rows(tx, table, rows)
                rows.clear()

    for assessment, compiled in assessments:
        for table, row in rows_of(compiled):
            pending[table].append((assessment, *row))
            count += 1
        if count > _ROWS_A_FLUSH:
            flush()
            count = 0
    flush()
    return list(pending)


@cache
def _in_order_of_reference() -> list[Table]:
    return t.metadata.sorted_tables


def _known(value: float | None) -> float | None:
    return None if value is None or not math.isfinite(value) else value + 0.0


def rows_of(compiled: Compiled) -> _Rows:
    document = compiled.document
    yield t.documents, (orjson.dumps(document.as_json()).decode(),)
    yield t.properties, _properties(compiled)
    for position, atom in enumerate(compiled.formula.atoms):
        yield t.composition, (position, *atom)
    for position, name in enumerate(_names(document)):
        yield t.names, (position, *name)
    if compiled.model:
        yield from _model_rows(compiled.model)
        yield from _submitted_rows(document)
    for number, (phase, low, high, f, *quality) in enumerate(compiled.pieces):
        yield t.phi_pieces, (number, phase, low, high, *(value + 0.0 for value in f), *quality)
    for number, finding in enumerate(compiled.findings):
        yield (
            t.findings,
            (number, finding.code, finding.place, finding.message, _known(finding.size), finding.severity),
        )
    yield from _evidence_rows(document)


def _properties(compiled: Compiled) -> tuple[Any, ...]:
    document, formula, model = compiled.document, compiled.formula, compiled.model
    zero = enthalpy_zero(model) if model and compiled.pieces else None
    standard = compiled.standard_values()
    numbers = [
        *((model.low, model.high) if model else (None, None)),
        *(standard[name] for name in ("Cp298", "S298", "DfH298", "H298_H0")),
        *((model.u_S298, model.u_DfH298, model.u_H298_H0) if model else (None,) * 3),
        *((model.to_H, model.to_H298, model.to_H0) if model else (None,) * 3),
    ]
    return (
        compiled.formula_text,
        formula.hill,
        formula.charge,
        formula.molar_mass,
        document.gas_constant,
        document.standard_pressure,
        document.reference_state,
        document.secondary,
        document.estimate,
        zero[0] if zero else None,
        len(compiled.faults),
        *map(_known, numbers),
    )


def _names(document: Document) -> Iterator[tuple[str, str, int | None]]:
    yield from (("name", name, None) for name in document.names)
    yield from (("alias", alias, None) for alias in [*document.aliases, *filter(None, [document.cas])])
    for number, phase in enumerate(document.phases):
        yield from (("label", label, number) for label in phase.labels)


def _model_rows(model: Model) -> _Rows:
    enthalpies = {transition.upper.name: transition.dH for transition in model.transitions()}
    spans = segments = 0
    for number, phase in enumerate(model.phases):
        errors = orjson.dumps(list(phase.errors)).decode() if phase.errors else None
        yield (
            t.phases,
            (number, phase.name, phase.kind, _known(enthalpies.get(phase.name)), phase.u_transition, errors),
        )
        if model.standard_only:  # `properties` has all its numbers
            return
        for span in phase.source_ranges:
            yield t.spans, (spans, number, *span)
            spans += 1
        for segment in phase.segments:
            yield t.segments, (segments, number, segment.low, segment.high, segment.h, _known(segment.s))
            for exponent, coefficient in zip(segment.exponents, segment.coefficients, strict=True):
                yield t.cp_terms, (segments, exponent, coefficient)
            for position, term in enumerate(segment.einstein):
                yield t.einstein_terms, (segments, position, *term)
            segments += 1


def _submitted_rows(document: Document) -> _Rows:
    """The numbers as the source gave them. Those of `cp` are in cp_terms as they stand."""
    for span, entry in enumerate(segment for phase in document.phases for segment in phase.segments):
        for form in ("phi", "nasa7", "nasa9", "shomate"):
            for position, value in enumerate(getattr(entry, form) or ()):
                yield t.submitted_coefficients, (span, position, form, value)
        if table := entry.table:
            blank: list[Any] = [None] * len(table.T)
            columns = [column or blank for column in (table.S, table.H_H0, table.H_H298)]
            unit = document.gas_constant if table.unit == "R" else 1.0
            for position, (T, *values) in enumerate(zip(table.T, table.Cp, *columns, strict=True)):
                yield t.table_rows, (span, position, T, *(v and v * unit for v in values))


def _evidence_rows(document: Document) -> _Rows:
    for number, reference in enumerate(document.references):
        yield (
            t.literature_references,
            (number, reference.citation, reference.key, reference.doi, reference.url),
        )
    for number, series in enumerate(document.measurements):
        for position, (T, value) in enumerate(zip(series.T, series.values, strict=True)):
            uncertainty = series.uncertainties[position] if series.uncertainties else None
            yield t.measurements, (number, position, series.quantity, T, value, series.T_ref, uncertainty)
    for number, e in enumerate(document.equilibria):
        yield t.equilibria, (number, e.equation, *e.T, e.A, e.B, e.u_A, e.u_B, e.correlation)
    for number, c in enumerate(document.formation_correlations):
        for power, coefficient in enumerate(c.coefficients):
            yield t.formation_terms, (number, power, c.name, c.element, *c.x, coefficient)
