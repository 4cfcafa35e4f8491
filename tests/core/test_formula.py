import pytest
from hypothesis import given
from hypothesis import strategies as st

from thermobase.core import credibility, volatility
from thermobase.core.elements import elements
from thermobase.core.formula import Formula, parse_formula
from thermobase.errors import Invalid, TooLarge
from thermobase.limits import DEFAULT_LIMITS


@pytest.mark.parametrize(
    ("text", "amounts"),
    [
        ("ZrC0.96", {"Zr": 1, "C": 0.96}),
        ("Fe.947O", {"Fe": 0.947, "O": 1}),
        ("Be₃N₂", {"Be": 3, "N": 2}),
        ("K4[Fe(CN)6]", {"K": 4, "Fe": 1, "C": 6, "N": 6}),
        ("(Hf0.943Zr0.057)N0.97", {"Hf": 0.943, "Zr": 0.057, "N": 0.97}),
        ("CuSO4·5H2O", {"Cu": 1, "S": 1, "O": 9, "H": 10}),
        ("CuSO4.5H2O", {"Cu": 1, "S": 1, "O": 9, "H": 10}),
        ("CuSO4 * 5H2O", {"Cu": 1, "S": 1, "O": 9, "H": 10}),
        ("Na2CO3.H2O", {"Na": 2, "C": 1, "O": 4, "H": 2}),
        ("CaSO4·0.5H2O", {"Ca": 1, "S": 1, "O": 4.5, "H": 1}),
        ("CaSO4.0.5H2O", {"Ca": 1, "S": 1, "O": 4.5, "H": 1}),
        ("Co", {"Co": 1}),
        ("CO", {"C": 1, "O": 1}),
        ("N2+", {"N": 2, "E": -1}),
        ("SO4-2", {"S": 1, "O": 4, "E": 2}),
        ("SO₄²⁻", {"S": 1, "O": 4, "E": 2}),
        ("Fe+++", {"Fe": 1, "E": -3}),
        ("Fe^3+", {"Fe": 1, "E": -3}),
        ("e-", {"E": 1}),
        ("D2O", {"D": 2, "O": 1}),
    ],
)
def test_composition(text, amounts):
    assert parse_formula(text).amounts == amounts


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Xx2", "Xx is not an element"),
        ("Ca(OH", "closing"),
        ("CaOH)2", "unexpected"),
        ("Ca(OH]2", "unexpected"),
        ("()", "unexpected"),
        ("", "missing"),
        ("h2o", "unexpected"),
        ("C0", "zero"),
        ("C" + "9" * 100, "too large"),
        ("ZrC0.95-0.99", "unexpected"),
    ],
)
def test_what_is_not_a_formula_gets_its_cause(text, cause):
    with pytest.raises(Invalid, match=cause):
        parse_formula(text)


def test_limits():
    assert parse_formula("(" * 10 + "H" + ")" * 10, DEFAULT_LIMITS).hill == "H"
    for text in ("(" * 11 + "H" + ")" * 11, "H" * 201):
        with pytest.raises(TooLarge):
            parse_formula(text, DEFAULT_LIMITS)


def test_molar_mass_is_the_papers():
    assert parse_formula("Be3N2").molar_mass == pytest.approx(55.050, abs=0.001)


@given(
    st.dictionaries(
        st.sampled_from(list(elements())), st.integers(1, 99_999).map(lambda n: n / 100), min_size=1
    ),
    st.integers(-3, 3),
)
def test_a_written_formula_reads_back(atoms, charge):
    formula = Formula.of(atoms | {"E": -charge})
    assert parse_formula(str(formula)) == formula
    assert parse_formula(formula.hill).amounts == formula.amounts


def test_a_fractional_count_before_water_is_written_so_that_it_reads_back():
    formula = Formula.of({"C": 1.5, "H": 2, "O": 1})
    assert parse_formula(str(formula)) == formula


def test_the_tables_of_boiling_points_are_in_hill_order():
    listed = [*credibility._boiling_points(), *volatility._boiling_points()]
    assert listed == [parse_formula(formula).hill for formula in listed]
