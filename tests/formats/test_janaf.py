import math

import pytest

from tests.formats.specimens import SAVED_AS, janaf_text, read, served, survives_mutation
from tests.support import corpus
from thermobase.errors import Invalid

TEXT = janaf_text()
ROW_298 = next(line for line in TEXT.split("\n") if line.startswith("298.15"))


def only(text):
    (substance,) = read(text).compiled.values()
    return substance


def test_the_functions_between_rows_are_those_the_table_was_made_from():
    substance = only(TEXT)
    Cp, H, S, H_H0 = served(substance, [650], "Cp", "H", "S", "H_H0")[:, 0]
    rise = 20 * (650 - 298.15) + 0.005 * (650**2 - 298.15**2)
    assert Cp == pytest.approx(26.5, abs=0.01)
    assert pytest.approx((rise - 50000, rise + 5500), abs=1) == (H, H_H0)
    assert pytest.approx(40 + 20 * math.log(650 / 298.15) + 3.5185, abs=0.002) == S
    (melting,) = substance.model.transitions()
    assert (melting.T, melting.dH, melting.upper.kind) == (950, pytest.approx(19000, abs=2), "liquid")
    assert (substance.id, substance.document.aliases, substance.findings) == ("Tc(c)", ["Tc1(cr,l)"], ())


def test_a_crystal_past_its_melting_point_says_that_it_is_metastable():
    substance = only(janaf_text("Madeupium (Tc)\tTc1(cr)", melts=False))
    assert (substance.id, substance.document.secondary) == ("Tc(crystal)(c)", True)
    phases = [(phase.name, phase.kind, phase.high) for phase in substance.model.phases]
    assert phases == [("crystal", "solid", 950), ("metastable crystal", "solid", 1200)]


@pytest.mark.parametrize(
    ("title", "id"),
    [
        ("Sodium Chloride (NaCl)\tCl1Na1(cr,l)", "NaCl(c)"),
        ("Sodium Carbonate (NaCO3)\tC1Na2O3(cr,l)", "Na2CO3(c)"),
        ("Acid, Hemihexahydrate (H2SO4.6.5H2O)\tH15O10.5S1(cr,l)", "H2SO4·6.5H2O(c)"),
        ("Oxide, Kappa (Al2O3)\tAl2O3(cr)", "Al2O3(kappa)(c)"),
        ("Iron (Fe)\tFe1(ref)", "Fe(ref)(c)"),
    ],
)
def test_labels(title, id):
    assert only(janaf_text(title)).id == id


def test_an_acid_is_also_known_by_its_usual_formula():
    assert "H2SO4" in only(janaf_text("Sulfuric Acid (O2S(OH)2)\tH2O4S1(cr,l)")).document.aliases


@pytest.mark.parametrize(
    "change",
    [
        lambda text: text.replace("INFINITE", "+inf"),
        lambda text: text.replace("\n100\t", "\n50\t\t\t\t\t\t\n100\t"),
        lambda text: text.replace("\n400\t", "\nH\t\t\t\n\n400\t"),
        lambda text: text.replace("\n950\t", "\n950.000"),
        lambda text: text.replace("LIQUID", "LIQUID TRANSITION").replace("\tTRANSITION", "\t"),
        lambda text: text.replace("\t-50.000\t-45.000\t7.884", "\t50.000  45.000 7.884"),
        lambda text: text.expandtabs(12),
    ],
    ids=["inf", "only T", "stray line", "missing tab", "one mark", "lost signs", "spaces"],
)
def test_deviations_change_no_number(change):
    assert change(TEXT) != TEXT
    assert only(change(TEXT)).document.phases == only(TEXT).document.phases
    assert only(change(TEXT)).document.standard == only(TEXT).document.standard


def test_a_sign_that_no_row_shows_is_not_guessed():
    substance = only(TEXT.replace("\t-50.000\t-45.000\t", "\t50.000  45.000 "))
    assert math.isnan(served(substance, [300], "H")[0, 0])
    assert [finding.code for finding in substance.findings] == ["no-formation-enthalpy"]


@pytest.mark.parametrize("saved", SAVED_AS)
def test_the_way_a_file_was_saved_changes_nothing(saved):
    assert only(saved(TEXT)).document == only(TEXT).document


def test_tables_may_follow_one_another_in_a_file():
    assert list(read(TEXT + "\n" + janaf_text("Salt (NaCl)\tCl1Na1(cr,l)")).compiled) == ["Tc(c)", "NaCl(c)"]


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        (TEXT[: TEXT.rindex("\t-50") - 2], 18, "cut off"),
        (TEXT[:-3], 18, "cut off within the last number"),
        (TEXT[: TEXT.index("\n1200") + 3], 18, "cut off"),
        (TEXT[: TEXT.index("\n298.15")], 5, "no row at 298.15 K"),
        (TEXT.replace("\t24.000", "\t"), 8, "lacks one of its first five"),
        (TEXT.replace("\t24.000", "\t24,000"), 8, "'24,000' .* is not a number"),
        (TEXT.replace("\n0\t", "\n\t"), 3, "lacks one of its first five"),
        (TEXT.replace("\n500\t", "\n50\t"), 9, "out of order"),
        (TEXT.replace("\n500\t", "\n5OO\t"), 9, "no temperature"),
        (TEXT.replace(ROW_298, ROW_298.replace("\t0.000", "\t5.500")), 6, "Tr is another temperature"),
        (TEXT.replace("Tc1(cr,l)", "Tc1(aq)"), 1, "state 'aq'"),
        (TEXT.replace("Tc1", "Xx1"), 1, "not an element"),
        (TEXT.partition("\n")[2], 1, "not a title"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 40 else "",
)
def test_a_cut_off_or_wrong_table_gets_its_line_and_cause(text, line, cause):
    with pytest.raises(Invalid, match=f"Line {line}, .*{cause}"):
        read(text)


def test_a_misprint_is_a_finding_and_is_not_served():
    row = next(line for line in TEXT.split("\n") if line.startswith("800\t")).split("\t")
    wrong = [*row[:4], f"{float(row[4]) + 0.3:.3f}", *row[5:]]
    substance = only(TEXT.replace("\t".join(row), "\t".join(wrong)))
    assert {finding.code for finding in substance.findings} == {"table-row"}
    assert served(substance, [800], "H_H298")[0, 0] == pytest.approx(1000 * float(row[4]), abs=2)


def test_damaged_files_are_read_or_refused():
    survives_mutation(TEXT, "janaf")


@pytest.mark.parametrize(
    ("code", "id", "DfH", "T", "S"),
    [
        ("Al-002", "Al(crystal)(c)", 0, 1000, 62.055),
        ("Al-006", "Al+(g)", 912713, 500, 160.697),
        ("C-083", "NaCN(crystal)(c)", -90709, 200, 80.075),
        ("D-020", "e-(g)", 0, 1000, 46.133),
        ("Fe-003", "Fe(ref)(c)", 0, 3200, 237.237),
        ("H-063", "H2O(c)", -285830, 400, 92.189),
        ("S-021", "S8(g)", 100416, 1100, 655.488),
    ],
)
def test_raw_tables(code, id, DfH, T, S):
    substance = only(corpus("janaf", f"{code}.txt").read_bytes())
    assert (substance.id, substance.document.standard.DfH298.value) == (id, DfH)
    assert served(substance, [T], "S")[0, 0] == pytest.approx(S, abs=0.02)
