import re
from collections import Counter
from functools import cache

import numpy as np
import pytest

from tests.formats.specimens import janaf, read
from tests.support import ROOT, corpus
from thermobase._resources import carried_by
from thermobase.core.quantities import Evaluator, Subject
from thermobase.core.sequence import PhaseSequence
from thermobase.documents.compile import substance_id
from thermobase.documents.parse import validate
from thermobase.formats import janaf as janaf_format

PAGE = ROOT / "docs" / "formats-tables.md"

pytestmark = pytest.mark.slow


@cache
def by_code():
    return {one.document.source.fields["table"]: one for one in janaf().compiled.values()}


@cache
def printed(code):
    """The cells of the rows from 298.15 K up, split without the reader's help."""
    lines = (carried_by("janaf", "data") / f"{code}.txt").read_text().splitlines()[2:]
    rows = [line.split("\t") for line in lines if line.strip()]
    return [row for row in rows if row[2] and float(row[0]) >= 298.15]


def test_every_table_is_kept_under_its_own_id():
    assert (len(janaf().compiled), janaf().skipped) == (1796, [])
    assert all(code in one.document.aliases for code, one in by_code().items())
    assert sum(one.document.reference_state for one in by_code().values()) == 49


def test_files_imported_one_by_one_cannot_replace_each_other():
    janaf()
    texts = (path.read_text() for path in carried_by("janaf", "data").glob("*.txt"))
    ids = {substance_id(validate(record.data)) for text in texts for record in janaf_format.read(text)}
    assert len(ids) == 1796


def test_a_formula_has_one_plain_id_for_its_stable_phases():
    condensed = [one for one in by_code().values() if one.document.state == "condensed"]
    plain = [one for one in condensed if not one.document.secondary]
    assert set(Counter(one.formula.hill for one in plain).values()) == {1}
    without = {one.formula.hill for one in condensed} - {one.formula.hill for one in plain}
    assert without == {"Al2O5Si", "BeH2O2", "BeO4S"}
    names = [(one.id, phase.name) for one in plain for phase in one.model.phases]
    unstable = [pair for pair in names if re.search("metastable|supercooled|glass", pair[1])]
    assert unstable == [("Ni(CO)4(c)", "glass")]  # its only table


@pytest.mark.parametrize(
    ("code", "id", "phases"),
    [
        ("Fe-007", "Fe(c)", "alpha, gamma, delta, liquid"),
        ("Fe-003", "Fe(ref)(c)", "alpha, gamma, delta, liquid, gas"),
        ("Fe-004", "Fe(alpha-delta)(c)", "alpha, metastable alpha, delta, metastable delta"),
        ("Fe-006", "Fe(liquid)(c)", "glass, supercooled liquid, liquid"),
        ("Fe-028", "FeS2(c)", "crystal"),
        ("C-002", "C(c)", "crystal"),
        ("C-149", "Fe(CO)5(c)", "crystal, liquid"),
        ("H-029", "HONO(trans)(g)", "gas"),
        ("H-066", "H2O(10bar)(c)", "liquid, real gas"),
        ("O-029", "O2(g)", "gas"),
    ],
)
def test_ids_and_phases(code, id, phases):
    substance = by_code()[code]
    assert (substance.id, ", ".join(phase.name for phase in substance.model.phases)) == (id, phases)


def test_the_rows_are_met_but_for_those_that_the_manual_lists():
    total, missed = 0, Counter()
    for code, substance in by_code().items():
        ends = {}
        for segment in substance.model.segments:
            for T in (segment.low, segment.high):
                ends.setdefault(T, []).append(segment)
        for row in printed(code):
            T, _, S, _, H = map(float, row[:5])
            sides = (segment.evaluate(T) for segment in ends[T])
            zero = substance.model.to_H298
            total += 1
            missed[code] += not any(abs(s - S) <= 0.02 and abs(h + zero - 1000 * H) <= 5 for _, h, s in sides)
    assert missed.total() <= 0.005 * total
    page = PAGE.read_text()
    listed = re.findall(r"^\| ([A-Z][a-z]?-\d{3}) \| `(.*?)` \| (\d+) \|", page, re.MULTILINE)
    assert sorted(listed) == sorted((code, by_code()[code].id, str(n)) for code, n in (+missed).items())
    assert f"{total - missed.total():,} of the {total:,} rows" in page


def test_cp_is_positive_and_keeps_near_its_rows_unless_a_finding_says_otherwise():
    for code, substance in by_code().items():
        codes = {finding.code for finding in substance.findings}
        assert "cp-not-positive" not in codes, code
        for segment in substance.model.segments if not codes & {"table-interval", "table-row"} else ():
            if segment.low >= 298.15:
                low, high = segment.low, segment.high
                a, middle, b = (segment.evaluate(T)[0] for T in (low, (low + high) / 2, high))
                assert 0.965 * min(a, b) < middle < 1.035 * max(a, b), (code, low)


@pytest.mark.parametrize("code", ["S-020", "Hf-001", "B-133", "B-134", "Mn-005", "B-049"])
def test_tables_that_contradict_themselves_have_findings(code):
    assert by_code()[code].findings


def test_formation_functions_agree_with_the_printed_column_that_the_reader_passes_over():
    references = {
        symbol: (amount, PhaseSequence(one.model))
        for one in by_code().values()
        if one.document.reference_state
        for symbol, amount in one.formula.amounts.items()
    }
    differences = []
    for code, substance in list(by_code().items())[::3]:
        rows = [row for row in printed(code) if len(row) > 7 and row[6]]
        elements = [(n / references[e][0], references[e][1]) for e, n in substance.formula.amounts.items()]
        evaluator = Evaluator([Subject(PhaseSequence(substance.model), elements)])
        DfG = evaluator.evaluate(np.array([float(row[0]) for row in rows]), ("DfG",))["DfG"][0]
        misses = np.abs(DfG - [1000 * float(row[6]) for row in rows])
        assert misses[0] < 105 or any("ΔfG" in finding.message for finding in substance.findings), code
        differences += misses.tolist()
    assert np.mean(np.array(differences) < 20) > 0.96


def test_raw_files_give_the_numbers_of_the_cleaned_ones():
    paths = sorted(corpus("janaf").glob("*.txt"))
    assert len(paths) == 14
    for path in paths:
        (raw,) = read(path.read_bytes()).compiled.values()
        cleaned = by_code()[path.stem].document
        assert (raw.document.phases, raw.document.standard) == (cleaned.phases, cleaned.standard), path.stem
