import datetime
import gzip
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support import DATA
from tests.workbench.files import cells, ods, paper, table_of, text, typed, values_of, xlsx
from thermobase.errors import Invalid

R = 8.314462618
RUSSIAN = {
    "T (K)": "Т, К",
    "t (°C)": "Температура, °С",
    "p (torr)": "Давление, торр",
    "Cp/R": "Ср/R",
    "Cp (J/mol/K)": "Ср, Дж/(моль·К)",
    "S (J/mol/K)": "Энтропия, Дж/(моль·К)",
    "Phi (J/mol/K)": "Ф, Дж/(моль·К)",
    "H-H0 (kJ/mol)": "Н-Н0, кДж/моль",
    "H-H0 (cal/mol)": "H(T)-H(0), кал/моль",
    "H-H273.15 (J/mol)": "H-H273,15, Дж/моль",
}


def commas(rows):
    return [rows[0], *([cell.replace(".", ",") for cell in row] for row in rows[1:])]


def quoted(rows):
    return [[f'"{cell}"' for cell in row] for row in rows]


def russian(rows):
    return [["Таблица измерений"], [RUSSIAN.get(name, name) for name in rows[0]], *commas(rows)[1:]]


SAVED = {
    "excel": lambda rows: xlsx(typed(rows)),
    "excel with text cells": lambda rows: xlsx(rows),
    "excel with a title and a margin": lambda rows: xlsx(
        [["Read me"]], [["Table 1"], [], *([None, *row] for row in typed(rows))]
    ),
    "ods": lambda rows: ods(typed(rows)),
    "utf-16 with tabs": lambda rows: text(rows, "\t").replace("\n", "\r\n").encode("utf-16"),
    "utf-8 with a mark": lambda rows: text(rows).encode("utf-8-sig"),
    "cp1252": lambda rows: text(rows).encode("cp1252"),
    "cp1251": lambda rows: text(russian(rows), ";").encode("cp1251"),
    "old mac": lambda rows: text(rows).replace("\n", "\r"),
    "semicolons and decimal commas": lambda rows: text(commas(rows), ";"),
    "quoted decimal commas": lambda rows: text(quoted(commas(rows))),
    "pasted": lambda rows: text(commas(rows), "\t"),
    "spaces": lambda rows: text(rows, " "),
    "aligned with decimal commas": lambda rows: text(commas(rows), "    "),
    "title": lambda rows: "Table 2, as measured in 1969, run 3\n\n" + text(rows),
    "blank rows": lambda rows: text(rows).replace("\n", "\n\n,,\n"),
    "remarks": lambda rows: text([*rows[:3], ["Series II"], rows[0], *rows[3:], ["# end"]]),
    "capitals": lambda rows: text(rows).upper(),
    "small letters": lambda rows: text(rows).lower(),
    "extra columns": lambda rows: text(
        [["run", *rows[0], "note"], *([i, *r, "ok"] for i, r in enumerate(rows[1:]))]
    ),
    "reversed columns": lambda rows: text([row[::-1] for row in rows]),
    "true minus": lambda rows: text(rows).replace("-", "−"),
    "powers in brackets": lambda rows: re.sub(r"e(-\d)", r"(\1)", text(rows)),
    "gzip": lambda rows: gzip.compress(text(rows).encode()),
}


@pytest.mark.parametrize("way", SAVED)
def test_the_papers_tables_read_the_same_however_they_are_saved(way):
    for path in sorted(DATA.glob("*.csv")):
        if path.stem.split("-")[0] in ("hfn", "zrc", "be3n2", "ba3n2"):
            assert values_of(SAVED[way](cells(path.stem))) == values_of(paper(path.stem).content), path.stem


@pytest.mark.parametrize(
    ("header", "quantity", "size"),
    [
        ("Cp/R", "Cp", R),
        ("C°p,m/R", "Cp", R),
        ("Cp (J mol⁻¹ K⁻¹)", "Cp", 1),
        ("Cp / J K-1 mol-1", "Cp", 1),
        ("Cp [J/(mol*K)]", "Cp", 1),
        ("Cp, J/mol K", "Cp", 1),
        ("Cp (J/molK)", "Cp", 1),
        ("Cp (J/Kmol)", "Cp", 1),
        ("Cp (J/kmol/K)", "Cp", 1e-3),
        ("Cp (J/(K mol))", "Cp", 1),
        ("cp_J_per_mol_K", "Cp", 1),
        ("Heat capacity, cal/(mol deg)", "Cp", 4.184),
        ("Cp (mJ/mol/K)", "Cp", 1e-3),
        ("Cp, J/(g·K)", "Cp", 50),
        ("cp (J/kg/K)", "Cp", 0.05),
        ("Теплоёмкость, Дж/(моль·К)", "Cp", 1),
        ("Cp, кал/(моль·град)", "Cp", 4.184),
        ("H(T)-H(298.15 K), kcal/mol", "H", 4184),
        ("H°T − H°298 (kJ mol⁻¹)", "H", 1000),
        ("(H-H0)/R (K)", "H", R),
        ("-(G-H0)/T (J/mol/K)", "Phi", 1),
        ("p (mm Hg)", "p", 133.322387),
        ("P, мм рт. ст.", "p", 133.322387),
        ("p/atm", "p", 101325),
        ("p(N2), kPa", "p", 1e3),
        ("p (mPa)", "p", 1e-3),
        ("p (MPa)", "p", 1e6),
        ("p/10^5 Pa", "p", 1e5),
        ("p (N/m²)", "p", 1),
        ("Vapour pressure (mbar)", "p", 100),
    ],
)
def test_units(header, quantity, size):
    read = values_of(f"T (K)\t{header}\n300\t2\n", molar_mass=50)
    assert read[quantity] == [pytest.approx(2 * size)]


@pytest.mark.parametrize(
    ("header", "kelvins"),
    [
        ("T, K", 77),
        ("T/K", 77),
        ("T48 (K)", 77),
        ("t (°C)", 350.15),
        ("Temp. (deg C)", 350.15),
        ("T [°F]", 298.15),
    ],
)
def test_temperature_units(header, kelvins):
    assert values_of(f"{header},Cp, J/(mol K)\n77,2\n")["T"] == [pytest.approx(kelvins)]


@pytest.mark.parametrize(
    ("header", "zero"),
    [("H-H298", 298.15), ("H-H(273.15)", 273.15), ("H-H(0 °C)", 273.15), ("H°-H°0", 0), ("H_H298", 298.15)],
)
def test_what_an_enthalpy_is_counted_from(header, zero):
    assert table_of(f"T (K);{header} (J/mol)\n400;20\n").columns[0].zero == zero


def test_logarithms_and_a_row_of_units():
    assert values_of("T (K),lg p (atm)\n300,-2\n")["p"] == [pytest.approx(1013.25)]
    assert values_of("T (K),ln(p/Pa)\n300,0\n")["p"] == [1]
    assert values_of("t\tCp\n°C\tcal/(mol K)\n0\t1\n") == {"T": [273.15], "Cp": [4.184]}
    assert values_of("t Cp\n°C J/mol/K\n0 1\n") == {"T": [273.15], "Cp": [1]}


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        ("2.11(-5)", 2.11e-5),
        ("6.8 (−2)#", 0.068),
        ("1,5·10⁻³", 0.0015),
        ("1.5 x 10^3", 1500),
        ("1.5D-3", 0.0015),
        (".124", 0.124),
        ("1 234,5", 1234.5),
        ("1,234.5", 1234.5),
        ("1.234,5", 1234.5),
        ("5.28 ± 0.03", 5.28),
    ],
)
def test_numbers(cell, value):
    assert values_of(f"T (K);p (Pa)\n300;{cell}\n")["p"] == [value]


@given(st.floats(1e-9, 1e9), st.sampled_from(["{!r}", "{:.6e}", "{:.4f}", "{:,.2f}"]), st.booleans())
def test_a_written_number_is_read_back_or_asked_about(value, style, continental):
    written = style.format(value)
    cell = written.translate(str.maketrans(".,", ",.")) if continental else written
    first = "298,15" if continental else "298.15"
    assert values_of(f"T (K);p (Pa)\n{first};{cell}\n")["p"] == [float(written.replace(",", ""))]


@pytest.mark.parametrize(
    ("content", "option", "answer", "expected"),
    [
        ("T,Cp/R\n300,1\n", "column", ["1=t (°C)"], {"T": [573.15]}),
        ("T (K),Cp\n300,2\n", "column", ["2=Cp (cal/mol/K)"], {"Cp": [8.368]}),
        ("T (K),Cp (J/K)\n300,2\n", "column", ["2=Cp (J/mol/K)"], {"Cp": [2]}),
        ("T (K),p (MPA)\n300,2\n", "column", ["2=p (MPa)"], {"p": [2e6]}),
        ("T (K),p×10³ (Pa)\n300,2\n", "column", ["2=p (10^-3 Pa)"], {"p": [0.002]}),
        ("T (K),log p (Pa)\n300,0\n", "column", ["2=lg p (Pa)"], {"p": [1]}),
        ("T (K),H H0 (K J/Mol)\n300,2\n", "column", ["2=H-H0 (kJ/mol)"], {"H": [2000]}),
        ("T (K)\tp (Pa)\n1\t300\t2\n", "column", ["1=ignore", "2=T (K)", "3=p (Pa)"], {"T": [300], "p": [2]}),
        ("300,2\n", "column", ["1=T (K)", "2=p (Pa)"], {"T": [300], "p": [2]}),
        ("T (K),p measured (Pa),p corrected (Pa)\n300,2.0,3.0\n", "column", ["2=ignore"], {"p": [3]}),
        ("T (K);H-H0 (J/mol)\n300;6,979\n", "decimal", "point", {"H": [6979]}),
        ("T (K);Cp (J/mol/K)\n300;4,868\n", "decimal", "comma", {"Cp": [4.868]}),
        ("T (K);Cp (J/mol/K)\n300;4.85\n301;4,868\n", "decimal", None, None),
        ("T (K);p (Pa)\n989;2\n1.023;3\n", "decimal", "comma", {"T": [989, 1023]}),
        ("t (°C);H-H273 (J/mol)\n99,75;6.979\n", "decimal", "comma", {"H": [6979]}),
        ("T (K),p (Pa)\n300,2.11(5)\n", "parentheses", "uncertainty", {"p": [2.11]}),
        ("T (K),ΔH (J/mol)\n300,2\n", "T_ref", 298.15, {"H": [2]}),
        ("t (°C),H-H0 (J/mol)\n300,2\n", "T_ref", 273.15, {"H": [2]}),
        ("T (K),Cp (J/g/K)\n300,2\n", "molar_mass", 10, {"Cp": [20]}),
    ],
)
def test_what_is_unclear_is_asked_and_can_be_answered(content, option, answer, expected):
    with pytest.raises(Invalid, match=f"option {option}") as asked:
        values_of(content)
    assert asked.value.details["option"] == option
    if answer is not None:
        assert expected.items() <= values_of(content, **{option: answer}).items()


def test_thousands_beside_decimal_points():
    assert values_of("t (°C)\tH-H273.15 (J/mol)\n99.75\t6,979\n199.65\t15,710\n")["H"] == [6979, 15710]


def test_a_choice_of_sheets():
    book = xlsx([["T (K)", "p (Pa)"], [300, 1]], [["T (K)", "p (Pa)"], [400, 2]])
    with pytest.raises(Invalid) as asked:
        values_of(book)
    assert asked.value.details["choices"] == ["Sheet1", "Sheet2"]
    assert values_of(book, sheet="Sheet2") == {"T": [400], "p": [2]}


@pytest.mark.parametrize(
    ("row", "cause", "column"),
    [
        ("310,1.O5", "'1.O5' is not a number", 2),
        ("#DIV/0!,1.5", "is not a number", 1),
        ("310,1.5²", "is not a number", 2),
        ("310,(1.5)", "is not a number", 2),
        ("310,1.2.3", "is not a number", 2),
        ("310,1e999", "too large", 2),
        (",1.5", "temperature is missing", 1),
        ("-5,1.5", "is -5 K", 1),
        ("310,1,5", "decimal comma", 3),
        ("t (°C),p (torr)", "second header", None),
        ('310,"1.5\n320,1.6\n330,1.7"', "quotation mark", None),
    ],
)
def test_an_unreadable_cell_gets_its_row_and_column(row, cause, column):
    with pytest.raises(Invalid, match=f"^Row 4.*{re.escape(cause)}") as refused:
        values_of(f"T (K),p (Pa)\n\n300,1.4\n{row}\n340,1.8\n")
    assert (refused.value.details["row"], refused.value.details.get("column")) == (4, column)


def test_a_number_that_a_spreadsheet_made_a_date():
    with pytest.raises(Invalid, match="Row 3, column 1: 'the date"):
        values_of(xlsx([["T (K)", "p (Pa)"], [4.5, 1], [datetime.date(2020, 6, 5), 2]]))


def test_a_missing_cell_in_spaced_text_is_not_guessed():
    with pytest.raises(Invalid, match="Row 3 has 2 cells under 3 headers"):
        values_of("T/K Cp/R S/R\n300 1.5 2.5\n310      2.6\n")


def test_spaced_text_tells_a_remark_from_a_damaged_row():
    assert values_of("T/K p/Pa\n300 1\nSeries 2\n310 2\n")["T"] == [300, 310]
    with pytest.raises(Invalid, match="Row 3, column 1: 'l00'"):
        values_of("T/K p/Pa\n300 1\nl00 2\n")


def test_what_is_passed_over_is_said():
    notes = " ".join(table_of("T (K),Cp/R,Cp/T (mJ/mol/K²)\n10,1,2\nSeries II\n20,,3\n").notes)
    assert "row 3 is passed over" in notes
    assert "no value in row 4" in notes
    assert "not used: 'Cp/T" in notes


def test_one_quantity_in_two_units():
    assert values_of("t (°C),T (K),p (Pa)\n100.0,373.15,2\n")["T"] == [373.15]


def test_uncertainties():
    for header, cell in (("u (%)", "5"), ("u(Cp), J/mol/K", "0.4184"), ("± (cal/mol/K)", "0.1")):
        (column,) = table_of(f"T (K);Cp (cal/mol/K);{header}\n300;2.0;{cell}\n").columns
        assert column.u == pytest.approx([0.4184])


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("T (K),p (torr)\n,x 10^5\n700,2\n", "Row 2 holds a power of ten"),
        ("T,Cp\nK,J/mol/K\n,(×10⁻³)\n5,2\n", "Row 3 holds a power of ten"),
        ("T (K),Mean specific heat (J/mol/K)\n700,40\n", "may be ΔH/ΔT"),
        ("T (K),Cp (J/mol/K),U(Cp) (J/mol/K)\n700,40,1\n", "expanded uncertainty"),
        ("T (K),H-H25 (J/mol)\n400,6979\n", '"25" or "298.15"'),
        ("T (°F),H-H77 (J/mol)\n400,6979\n", '"77" or "298.15"'),
        ("T (K),t (°C),Ht-H0 (J/mol)\n400,126.85,6979\n", '"0" or "273.15"'),
    ],
)
def test_headers_of_papers_that_invite_a_wrong_reading(content, cause):
    with pytest.raises(Invalid, match=cause):
        values_of(content)


def test_an_unnamed_uncertainty_belongs_to_the_column_before_it():
    table = table_of("T (K),Cp (cal/g-mol K),u (J/mol/K),S (J/mol/K),u (J/mol/K)\n300,10,0.1,50,0.5\n")
    assert [(c.values[0], c.u[0]) for c in table.columns] == [pytest.approx((41.84, 0.1)), (50, 0.5)]


def test_cells_that_are_formatted_as_percentages_get_a_question():
    rows = [["T (K)", "Cp (J/mol/K)", "u (%)"], [300, 50, 0.02]]
    assert table_of(xlsx(rows)).columns[0].u == pytest.approx([0.01])
    with pytest.raises(Invalid, match="formatted as 2 %") as asked:
        table_of(book := xlsx(rows, formats={"C2": "0.0%"}))
    assert table_of(book, column=asked.value.details["choices"][:1]).columns[0].u == pytest.approx([1])
