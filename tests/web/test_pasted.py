"""Cells from a spreadsheet, as the assessment form reads them."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from thermobase.curation import pasted
from thermobase.errors import Invalid
from thermobase.limits import DEFAULT_LIMITS

_PHI = pasted.COEFFICIENTS["phi"]


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_a_double_reads_back_exactly(value):
    assert pasted.number(repr(value)) == value


@pytest.mark.parametrize(
    "text",
    [
        "0\t44.355\n1\t6.612e-3\n-2\t-7.491e5",
        "0\t1\t-2\n44.355\t6.612E-03\t-7.491E+05",
        "0;44,355\n1;0,006612\n−2;−749100",
        "0: 44.355\nT: 6.612 × 10⁻³\nT^-2: −7.491×10^5",
        "0,44.355\n1,0.006612\n-2, -749100",
    ],
)
def test_cp_terms_in_the_ways_that_people_paste_them(text):
    assert pasted.cp_terms(text) == {"0": 44.355, "1": 6.612e-3, "-2": -7.491e5}


@pytest.mark.parametrize(
    "text", ["1.5 -2 3", "1.5\n-2\n3", "1.5,-2,3", "f1\tf2\tf3\n1,5\t-2\t3", "f1 = 1.5\nf2 = -2\nf3 = 3"]
)
def test_coefficients_in_a_row_or_a_column(text):
    assert pasted.coefficients(text, _PHI) == [1.5, -2, 3]


@pytest.mark.parametrize(
    ("read", "text", "cause"),
    [
        (pasted.number, "5,860", "not clear"),
        (pasted.number, "33.3(8)", "not a number"),
        (pasted.number, "nan", "not a number"),
        (pasted.cp_terms, "44.355 0", "exponent"),
        (pasted.cp_terms, "1 2\n1.0 3", "twice"),
        (pasted.cp_terms, "44.355", "each term"),
        (pasted.coefficients, "1\t\t3", "empty"),
        (pasted.coefficients, "1\n\n3", "empty"),
        (pasted.coefficients, "1.200\t44,5", "not clear"),
        (lambda text: pasted.coefficients(text, _PHI), "f2 1\nf1 2", "in that order"),
        (lambda text: pasted.table(text, DEFAULT_LIMITS), "T Cp\n100 1\n200", "Row 2"),
        (lambda text: pasted.table(text, DEFAULT_LIMITS), "100 1\n200 2", "header"),
    ],
)
def test_what_could_be_misread_is_refused(read, text, cause):
    with pytest.raises(Invalid, match=cause):
        read(text)


def test_a_table_under_the_documents_names_keeps_its_numbers():
    table = pasted.table("T,Cp/R,S/R\n100,2.254,1.445\n110,2.441,1.668", DEFAULT_LIMITS)
    assert table == {"unit": "R", "T": [100, 110], "Cp": [2.254, 2.441], "S": [1.445, 1.668]}


def test_a_table_with_units_in_its_header_is_converted():
    text = "T (K)\tCp (cal/mol/K)\tH-H298.15 (kJ/mol)\n300\t10\t0.077\n400\t11\t4.5"
    table = pasted.table(text, DEFAULT_LIMITS)
    assert table == {
        "T": [300, 400],
        "Cp": pytest.approx([41.84, 46.024]),
        "H_H298": pytest.approx([77, 4500]),
    }
