"""Assessments read back from the content tables."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from typing import Any, NamedTuple

import orjson
from sqlalchemy import ColumnElement, Select, Table, bindparam, select

from thermobase.core.findings import DOUBTFUL, Finding
from thermobase.core.model import FitErrors, Model, Phase, SourceRange
from thermobase.core.phi import PhiPiece
from thermobase.core.segment import Segment
from thermobase.core.standard import StandardValues, standard_model
from thermobase.store import tables as t
from thermobase.store.engine import Transaction, in_batches
from thermobase.store.records import Content, Entry, PhaseHeading

_Grouped = defaultdict[int, list[Sequence[Any]]]


class PublishedAfter(NamedTuple):
    """The assessments that later revisions published, which may be too many to list."""

    revision: int


_Ids = Sequence[int] | PublishedAfter


def _rows(tx: Transaction, query: Select[Any], ids: _Ids) -> Sequence[Any]:
    """Of a query that is built once, and whose first column is the assessment's id."""
    if isinstance(ids, PublishedAfter):
        return tx.execute(_narrowed(query, listed=False), {"after": ids.revision}).all()
    return tx.execute(_narrowed(query, listed=True), {"ids": ids}).all()


@cache
def _narrowed(query: Select[Any], listed: bool) -> Select[Any]:
    c = t.changes.c
    published = select(c.assessment_id).where(c.revision > bindparam("after"), c.action == "publish")
    return query.where(query.selected_columns[0].in_(bindparam("ids") if listed else published))


@cache
def _whole(table: Table) -> Select[Any]:
    return select(table).order_by(*table.primary_key.columns)


@cache
def _headings() -> Select[Any]:
    p = t.properties.c
    columns: list[ColumnElement[Any]] = [
        *(p.assessment_id, t.collections.c.name, t.substances.c.name, t.substances.c.state),
        *(p.formula, p.hill, p.charge, p.molar_mass, p.reference_state, p.secondary, p.estimate, p.faults),
        *(p.t_low, p.t_high, p.cp298, p.s298, p.dfh298, p.h298_h0),
    ]
    source = t.properties.join(t.assessments).join(t.substances).join(t.collections)
    return select(*columns).select_from(source)


def _grouped(tx: Transaction, table: Table, ids: _Ids) -> _Grouped:
    """The table's rows in key order, by assessment and without that column."""
    groups: _Grouped = defaultdict(list)
    for row in _rows(tx, _whole(table), ids):
        groups[row[0]].append(row[1:])
    return groups


def _number(value: float | None) -> float:
    return math.nan if value is None else value


def _labels(names: list[Sequence[Any]], phase: int) -> tuple[str, ...]:
    return tuple(text for _, _, text, owner in names if owner == phase)


def entries(tx: Transaction, ids: _Ids) -> list[Entry]:
    rows = _rows(tx, _headings(), ids)
    atoms, names, phases = (_grouped(tx, table, ids) for table in (t.composition, t.names, t.phases))
    found = []
    for assessment, collection, id, state, formula, hill, charge, molar_mass, *rest in rows:
        own = names[assessment]
        found.append(
            Entry(
                *(assessment, collection, id, state, formula, hill),
                tuple((element, amount) for _, element, amount in atoms[assessment]),
                charge,
                molar_mass,
                tuple(text for _, kind, text, _ in own if kind == "name"),
                tuple(text for _, kind, text, _ in own if kind == "alias"),
                tuple(PhaseHeading(name, kind, _labels(own, n)) for n, name, kind, *_ in phases[assessment]),
                *rest,
            )
        )
    return found


def models(tx: Transaction, ids: Sequence[int]) -> dict[int, Model]:
    """The models of those assessments that have functions or standard values alone."""
    found = {}
    for batch in in_batches(ids):
        names, phases, spans = (_grouped(tx, table, batch) for table in (t.names, t.phases, t.spans))
        segments, terms, einstein = (
            _grouped(tx, table, batch) for table in (t.segments, t.cp_terms, t.einstein_terms)
        )
        findings = _grouped(tx, t.findings, batch)
        for row in _rows(tx, _whole(t.properties), batch):
            id = row.assessment_id
            if not phases[id]:
                continue
            bearing = tuple(
                (code, message)
                for _, code, _, message, _, severity in findings[id]
                if severity == "error" or code in DOUBTFUL
            )
            if row.t_low == row.t_high:
                stated = map(_number, (row.cp298, row.s298, row.dfh298, row.h298_h0))
                values = StandardValues._make([*stated, row.u_dfh298, row.u_s298, row.u_h298_h0])
                model = standard_model(phases[id][0][1], phases[id][0][2], values, row.gas_constant)
                found[id] = replace(model, findings=bearing)
                continue
            by_phase = segments_by_phase(segments[id], terms[id], einstein[id])
            found[id] = Model(
                tuple(
                    Phase(
                        name,
                        kind,
                        tuple(by_phase[number]),
                        tuple(SourceRange(*span[2:]) for span in spans[id] if span[1] == number),
                        _labels(names[id], number),
                        u_transition,
                        FitErrors(*orjson.loads(errors)) if errors else None,
                    )
                    for number, name, kind, _, u_transition, errors in phases[id]
                ),
                _number(row.to_h),
                _number(row.to_h298),
                _number(row.to_h0),
                row.gas_constant,
                row.u_dfh298,
                row.u_s298,
                row.u_h298_h0,
                bearing,
            )
    return found


def segments_by_phase(
    rows: Sequence[Sequence[Any]], terms: Sequence[Sequence[Any]], einstein: Sequence[Sequence[Any]]
) -> dict[int, list[Segment]]:
    cp: list[dict[float, float]] = [{} for _ in rows]
    for number, exponent, coefficient in terms:
        cp[number][exponent] = coefficient
    oscillators = defaultdict(list)
    for number, _, amplitude, theta in einstein:
        oscillators[number].append((amplitude, theta))
    by_phase = defaultdict(list)
    for number, phase, low, high, h, s in rows:
        by_phase[phase].append(Segment.of(low, high, cp[number], h, _number(s), oscillators.get(number, ())))
    return by_phase


def documents(tx: Transaction, ids: Sequence[int]) -> dict[int, dict[str, Any]]:
    return {
        id: orjson.loads(rows[0][0])
        for batch in in_batches(ids)
        for id, rows in _grouped(tx, t.documents, batch).items()
    }


def content(tx: Transaction, id: int) -> Content:
    pieces = [
        PhiPiece(row[1], row[2], row[3], tuple(row[4:11]), *row[11:])
        for row in _grouped(tx, t.phi_pieces, [id])[id]
    ]
    zero = _rows(tx, _whole(t.properties), [id])[0].phi_zero
    findings = [Finding(*row[1:]) for row in _grouped(tx, t.findings, [id])[id]]
    return Content(documents(tx, [id])[id], pieces, zero, findings)


def references(tx: Transaction, ids: Sequence[int]) -> dict[int, list[tuple[str, str | None, str | None]]]:
    """Each assessment's (citation, DOI, URL)."""
    return {
        id: [(citation, doi, url) for _, citation, _, doi, url in rows]
        for batch in in_batches(ids)
        for id, rows in _grouped(tx, t.literature_references, batch).items()
    }
