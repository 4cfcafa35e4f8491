"""Tables of Cp coefficients in the layouts of the handbooks. The expected values are worked out here."""
# ruff: noqa: E501

import math

import numpy as np
import pytest

from tests.formats.nasa_support import R, changed, codes, served, skips
from tests.formats.specimens import SAVED_AS, survives_mutation
from tests.formats.table_support import CASES, answered, asked, imported, workbook
from thermobase.errors import Invalid

TABLE = (CASES / "handbook.csv").read_text()
HEADER, _, ROWS = TABLE.partition("\n")
CAL = 4.184


def by_hand(T, H, S, T0, a, b=0.0, c=0.0, d=0.0):
    """Cp, H and S from Cp = a + b·T + c/T² + d·T² and the values at T0."""
    H += a * (T - T0) + b / 2 * (T**2 - T0**2) - c * (1 / T - 1 / T0) + d / 3 * (T**3 - T0**3)
    S += a * math.log(T / T0) + b * (T - T0) - c / 2 * (T**-2 - T0**-2) + d / 2 * (T**2 - T0**2)
    return np.array([a + b * T + c / T**2 + d * T**2, H, S])


_, H_M, S_M = by_hand(1074, -411120, 72.115, 298.15, 45.94, 16.318e-3)
SALT = by_hand(1000, -411120, 72.115, 298.15, 45.94, 16.318e-3)
MELT = by_hand(1300, H_M + 28158, S_M + 28158 / 1074, 1074, 77.764, -7.531e-3)
MAGNESIA = by_hand(1500, -601600, 26.95, 298.15, 48.982, 3.142e-3, -11.439e5)


def assert_right(result, rel=1e-9):
    assert skips(result) == []
    salt, magnesia = result.compiled["NaCl(c)"], result.compiled["MgO(c)"]
    assert [phase.kind for phase in salt.model.phases] == ["solid", "liquid"]
    assert salt.faults == magnesia.faults == []
    for substance, T, expected in ((salt, 1000, SALT), (salt, 1300, MELT), (magnesia, 1500, MAGNESIA)):
        assert served(substance, T) == pytest.approx(expected, rel=rel)


def test_a_substance_a_formula_and_a_phase_a_row():
    result = imported(TABLE)
    assert (result.formats, list(result.compiled)) == (["handbook"], ["NaCl(c)", "MgO(c)", "CaO(c)"])
    assert_right(result)
    assert served(result.compiled["NaCl(c)"], 1000)[0] == pytest.approx(62.258)
    assert result.compiled["NaCl(c)"].model.transitions()[0].dH == pytest.approx(28158)


@pytest.mark.parametrize("starred", ["*NaCl", "**NaCl**", "NaCl*"])
def test_a_star_on_a_formula_makes_no_comment(starred):
    assert_right(imported(changed(TABLE, "NaCl,s", f"{starred},s") + "*From Kelley, 1960, 1961, 1962\n"))


def headed(coefficients, title=""):
    return title + changed(TABLE, "A,B (1e-3),C (1e5),D (1e-6)", coefficients)


HSC = """\
Formula\tPhase\tT1\tT2\tH\tS\tA\tB\tC\tD\tDensity\tColor\tRef
\t\tK\tK\tkJ/mol\tJ/(mol*K)\tJ/(mol*K)\t*10^-3\t*10^5\t*10^-6\tg/cm3
NaCl\ts\t298.15\t1074\t-411.12\t72.115\t45.94\t16.318\t0\t0\t2.165\t15\tBarin 93
\tl\t1074\t1500\t28.158\t26.218\t77.764\t-7.531\t0\t0\t1.556\t15\tBarin 93
MgO\ts\t298.15\t3105\t-601.6\t26.95\t48.982\t3.142\t-11.439\t0\t3.58\t15\tBarin 93
"""
KUBASCHEWSKI = """\
Table I. Cp = A + B·10⁻³T + C·10⁵T⁻² + D·10⁻⁶T² J/(K·mol)
Substance;−ΔH°298, kJ;S°298, J/K;A;B;C;D;Range, K;Lt, kJ
<NaCl>;411,12 ± 0,3;72,115;45,94;16,318;–;–;298,15–1074;28,158
{NaCl};;;77,764;−7,531;–;–;1074–1500;
<MgO>;601,6;26,95;48,982;3,142;−11,439;–;298,15–3105;77
"""
SAME = {
    "the other way round": headed("a,b×10³,c×10⁻⁵,d×10⁶"),
    "factors first": headed("A,10^3 B,10^-5 C,10^6 D"),
    "raised digits lost": headed("A,B x 103,C x 10-5,D x 106"),
    "written out": headed("A,B*1000,C/100000,D*1000000"),
    "underscores": "formula,phase,dHf298_kJ_mol,S298_J_mol_K,T_min_K,T_max_K,a,b_1e-3,c_1e5,d_1e-6,Ht_kJ_mol\n" + ROWS,
    "powers of the kelvin": headed("A,B (1e-3 /K),C (1e5 K^2),D (1e-6 /K^2)"),
    "E notation": headed("A,B*1E3,C*1E-5,D*1E+06"),
    "powers in the headers": headed("const,1e-3 T,1e5/T^2,1e-6 T^2"),
    "letters and powers": headed("A,B·10^-3·T,C·10^5·T^-2,D·10^-6·T^2"),
    "powers in the units": headed("a/(J K-1 mol-1),b/(10^-3 J K-2 mol-1),c/(10^5 J K mol-1),d (1e-6 J/mol/K^3)"),
    "an equation above": headed("A,B,C,D", "Cp = A + B*10^-3*T + C*10^5*T^-2 + D*10^-6*T^2\n\n"),
    "an equation in a comment": headed("A,B,C,D", "# Cp (J/mol K) = A + B 10-3 T + C 105 T-2 + D 10-6 T2\n"),
    "an equation below": headed("A,B,C,D") + '"Note: Cp = A + 1e-3 B T + 1e5 C/T^2 + 1e-6 D T^2, T in K"\n',
    "scales in both": headed("A,B (1e-3),C (1e5),D (1e-6)", "Cp = A + B*1e-3*T + C*1e5/T^2 + D*1e-6*T^2\n"),
    "powers above, scales below": headed("a,b×10³,c×10⁻⁵,d×10⁶", "Cp = a + bT + cT⁻² + dT²\n"),
    "a reduced temperature": headed("a,b,c,d", '"Cp = a + b y + 0.1 c/y^2 + d y^2, y = T/1000"\n'),
    "a subtracted term": headed("a,b×10³,c×10⁻⁵,d×10⁶", "Cp = a + bT − c/T² + dT²\n").replace(",-11.4", ",11.4"),
    "a row of scales": headed("A,B,C,D").replace("\n", "\n,,,,,,1,1e-3,1e5,1e-6,\n", 1),
    "semicolons": TABLE.replace(",", ";").replace(".", ","),
    "tabs": TABLE.replace(",", "\t"),
    "spaces": TABLE.replace(",,,", ",-,-,").replace(",", "   "),
    "Markdown": "".join(f"| {line.replace(',', ' | ')} |\n" for line in [HEADER, "---," * 10 + "---", *ROWS.split()]),
    "states in the formulas": TABLE.replace("Phase,", "").replace(",s,", "(s),").replace(",l,", "(l),"),
    "merged cells": TABLE.replace("NaCl,l", ",liquid"),
    "repeated standard values": TABLE.replace("l,,,", "l,-411.12,72.115,"),
    "rows in another order": "\n".join([HEADER, *reversed(ROWS.split())]),
    "headings and a repeated header": TABLE.replace("MgO", f"\nOxides\n{HEADER}\nMgO"),
    "units after commas": changed(TABLE, "T1 (K),T2 (K)", "Tmin, K,Tmax, K"),
    "no unit of temperature": changed(TABLE, "T1 (K),T2 (K)", "Tmin,Tmax"),
    "upper limits alone": TABLE.replace("T1 (K),", "").replace("298.15,", "").replace("1074,1500", "1500"),
    "Russian": "Вещество;Фаза;ΔH°298, кДж/моль;S°298, Дж/(моль·К);Т1, К;Т2, К;а;b·10³;с'·10⁻⁵;d·10⁶;ΔHt, кДж/моль\n"
    + ROWS.replace(",", ";").replace(";s;", ";к;").replace(";l;", ";ж;"),
    "HSC": HSC,
    "Kubaschewski": KUBASCHEWSKI,
}  # fmt: skip


@pytest.mark.parametrize("text", SAME.values(), ids=SAME)
def test_the_same_table_written_another_way(text):
    assert_right(imported(text))


@pytest.mark.parametrize("save", SAVED_AS)
def test_as_editors_save_it(save):
    assert_right(imported(save(TABLE)))


def cells(text):
    def typed(cell):
        return float(cell) if cell[-1:].isdigit() and not cell[0].isalpha() else cell or None

    return [[typed(cell) for cell in line.split(",")] for line in text.splitlines()]


def test_every_sheet_that_has_a_table_is_read():
    header, *rows = cells(TABLE)
    book = workbook(
        Notes=[["From the library"]], Halides=[["Salts"], [], header, *rows[:2]], Oxides=[header, *rows[2:]]
    )
    assert_right(imported(book))
    assert list(imported(book, sheet=["oxides"]).compiled) == ["MgO(c)", "CaO(c)"]
    assert asked(book, sheet=["Nitrides"]).details["choices"] == ["Notes", "Halides", "Oxides"]


def in_calories(header):
    lines = [header]
    for row in cells(ROWS):
        values = (cell / CAL if cell and n not in (0, 1, 4, 5) else cell for n, cell in enumerate(row))
        lines.append(",".join("" if value is None else str(value) for value in values))
    return "\n".join(lines)


@pytest.mark.parametrize(
    "header",
    [
        HEADER.replace("J", "cal"),
        HEADER.replace("J/mol/K", "e.u.").replace("kJ/mol", "kcal"),
        "H in kcal/mol; S and Cp in cal/(mol K)\nFormula,Phase,H298,S298,T1,T2,A,B*10^3,C*10^-5,D*10^6,Ht",
    ],
)
def test_calories(header):
    assert_right(imported(in_calories(header)))


def test_a_second_table_has_its_own_header():
    calories = in_calories(HEADER.replace("J", "cal")).splitlines()
    assert_right(imported("\n".join([*TABLE.splitlines()[:3], "", "Oxides", calories[0], *calories[3:]])))


PERRY = """\
Substance\tState\tHeat capacity at constant pressure (T = K; 0 °C = 273.1 K), cal/(mol K)\tRange of temperature, K\tUncertainty, %
Aluminum
Al\tc\t4.80 + 0.00322T\t273–931\t1
\tl\t7.00\t931–1273\t5
Magnesium
MgO\tc\t10.86 + 0.001197T − 208,700/T2\t273–2073\t2
CO\tg\t6.60 + 0.00120T\t273–2500\t1½
"""


def test_perrys_equations_give_cp_and_leave_the_rest_unknown():
    found = imported(PERRY).compiled
    assert list(found) == ["Al(c)", "Al(liquid)(c)", "MgO(c)", "CO(g)"]
    assert served(found["MgO(c)"], 1000)[0] == pytest.approx(CAL * (10.86 + 1.197 - 0.2087))
    assert np.isnan(served(found["MgO(c)"], 1000)[1:]).all()
    assert served(found["Al(liquid)(c)"], 1000)[0] == pytest.approx(7 * CAL)
    assert "no-transition-enthalpy" in codes(found["Al(liquid)(c)"])


def test_cp_over_r_with_the_square_before_the_inverse_square():
    table = (
        "Species,Tmax (K),DfH298 (J/mol),A,10^3 B,10^6 C,10^-5 D\nCO2(g),2000,-393509,5.457,1.045,,-1.157\n"
    )
    expected = R * (5.457 + 1.045 - 0.1157)
    assert asked(table).details["option"] == "cp_unit"
    for result in (imported(table, cp_unit="R"), imported("Cp/R = A + BT + CT² + DT⁻²\n" + table)):
        assert served(result.compiled["CO2(g)"], 1000)[0] == pytest.approx(expected)


def test_an_equation_in_celsius():
    table = "Formula,State,a (J/mol/K),b×10²,c×10⁵,d×10⁹,Range (°C)\nCO2,g,36.11,4.233,-2.887,7.464,0-1500\n"
    at_500 = [36.11 + 4.233e-2 * t - 2.887e-5 * t**2 + 7.464e-9 * t**3 for t in (773.15, 500)]
    for choice, Cp in enumerate(at_500):
        assert served(answered(table, choice).compiled["CO2(g)"], 773.15)[0] == pytest.approx(Cp)
    in_title = "Cp = a + bT + cT^2 + dT^3 with T in °C\n" + table
    assert served(imported(in_title).compiled["CO2(g)"], 773.15)[0] == pytest.approx(at_500[1])


@pytest.mark.parametrize(
    ("text", "option"),
    [
        (headed("A,B,C,D"), "equation"),
        (headed("A,B (1e-3),C (1e-5),D (1e-6)"), "equation"),
        (changed(TABLE, "DfH298 (kJ/mol)", "DfH298 (J/mol)"), "column"),
        (headed("A,B (T),C (T^-2),D (T^2)"), "equation"),
        (headed("A,B (1e-3),C (1e5),D (1e-6)", "Cp = A + B*1e-3*T + C*1e6/T^2 + D*1e-6*T^2\n"), "equation"),
        (headed("A,B (1e-3),C (1e5),D (1e-6)", "Cp = A + B*ln(T) + C/T^2 + D*T^2\n"), "equation"),
        (changed(TABLE, "DfH298 (kJ/mol)", "DfH298"), "column"),
        (changed(TABLE, "Formula", "Kind"), "formula"),
    ],
)  # fmt: skip
def test_what_is_unclear_raises_a_question(text, option):
    assert asked(text).details["option"] == option
    if option != "formula":
        assert_right(answered(text))


@pytest.mark.parametrize(("scale", "power"), [("1e6", -2), ("1e-6", 2)])
def test_the_first_scale_factor_shows_which_way_round_the_others_are_written(scale, power):
    table = f"Formula,Phase,T1 (K),T2 (K),A (J/mol/K),B (1e-3),C ({scale})\nMgO,s,298,900,49,3,-1.1"
    assert imported(table).compiled["MgO(c)"].model.segments[0].terms[power] == pytest.approx(
        -1.1 * float(scale)
    )


def test_one_cell_in_the_wrong_unit_is_a_fault_of_its_record():
    found = imported(changed(TABLE, "28.158", "28158")).compiled
    assert [[fault.code for fault in one.faults] for one in found.values()] == [
        ["implausible-transition"],
        [],
        [],
    ]


def test_a_change_of_unit_within_a_table_is_refused():
    with pytest.raises(Invalid, match="Row 4 gives a unit"):
        imported(changed(TABLE, "MgO", "From here on in calories\nMgO"))


def test_a_column_of_numbers_is_never_dropped_unasked():
    table = changed(TABLE, "Ht (kJ/mol)", "Q")
    assert asked(table).details["column"] == 11
    assert_right(imported(table, column=["11=Ht (kJ/mol)"]))
    assert "decimal comma" in asked(changed(TABLE, "16.318", "16,318")).message


def test_positive_inverse_square_terms_may_be_kelleys():
    table = "Formula,Phase,H298 (kJ/mol),S298 (J/mol/K),Tmax (K),a,b×10³,c×10⁻⁵\nMgO,s,-601.6,26.95,3105,48.982,3.142,11.439"
    assert served(answered(table).compiled["MgO(c)"], 1500) == pytest.approx(MAGNESIA)


def test_a_lone_enthalpy_on_a_later_row_may_be_either():
    table = changed(changed(TABLE, ",Ht (kJ/mol)", ",ignore"), "l,,,", "l,28.158,,")
    assert_right(answered(table))


def test_a_later_phase_may_have_its_own_standard_values():
    _, H, S = by_hand(298.15, *MELT[1:], 1300, 77.764, -7.531e-3)
    assert_right(imported(changed(changed(TABLE, "l,,,", f"l,{H / 1e3},{S},"), "28.158", "")))


FORMS = """\
Name,Formula,Phase,DfH298 (kJ/mol),S298 (J/mol/K),T1 (K),T2 (K),A,B (1e-3),Ht (kJ/mol)
aragonite,CaCO3,s,-1207.4,88.0,298.15,600,70,40,
calcite,CaCO3,s,-1207.6,91.7,298.15,1200,72,40,
butane,C4H10,g,-125.6,310.2,298.15,1000,40,200,
isobutane,C4H10,g,-134.2,295.4,298.15,1000,39,200,
,SiO2(C),s,-908.4,43.4,298.15,2000,50,12,
,Fe,α,0,27.3,298.15,1184,20,20,
,Fe,γ,,,1184,1809,24,8.4,0.9
,Fe,l,,,1809,3133,46,,13.8
,Fe,g,,,3133,4000,27,,349.6
,Na+,aq,-240.3,58.5,298.15,373,46,,
,KCl,s,-436.7,82.6,298.15,1044,4O.0,25.5,
,KCl,l,,,1044,1700,73.6,,26.3
"""


def test_polymorphs_isomers_vapours_and_what_cannot_be_read():
    result = imported("Gases are at 1 bar.\n" + FORMS)
    found = result.compiled
    assert list(found) == [
        *("CaCO3(aragonite)(c)", "CaCO3(c)", "C4H10,butane(g)", "C4H10,isobutane(g)"),
        *("SiO2(c)", "Fe(c)", "Fe(g)"),
    ]
    assert [phase.name for phase in found["Fe(c)"].model.phases] == ["alpha", "gamma", "liquid"]
    step = served(found["Fe(g)"], 3133) - served(found["Fe(c)"], 3133)
    assert step[1:] == pytest.approx([349600, 349600 / 3133])
    assert [(name, line, reason[:22]) for name, line, reason in skips(result)] == [
        ("Na+", 12, "It is dissolved in wat"),
        ("KCl", 13, "Row 13, column 8: '4O."),
        ("KCl", 14, "Row 13 of the same sub"),
    ]


def test_a_row_without_coefficients_gives_standard_values_alone():
    (oxide,) = imported(f"{HEADER}\nSrO,s,-592.0,55.5,,,,,,,").compiled.values()
    assert (oxide.document.standard.DfH298.value, oxide.document.phases) == (-592000, [])


def test_a_row_that_does_not_say_whether_it_is_a_gas():
    table = "Formula,H298 (kJ/mol),S298 (J/mol/K),T1,T2,A,B (1e-3)\nMgO,-601.6,26.95,298,900,40,9\nCO,-110.5,197.7,298,900,28,4"
    result = imported(table)
    assert "state" in codes(result.compiled["MgO(c)"])
    assert "does not say whether it is a gas" in skips(result)[0][2]


def test_prose_is_not_taken_for_a_header():
    with pytest.raises(Invalid, match="none of the formats"):
        imported("source: 1/2 H2 gas from Chase (1998), p. 1310.\nentropy: 65.34 130.68\n")


def test_spaces_do_not_hide_a_missing_cell():
    with pytest.raises(Invalid, match="Row 3 has 9 cells under 11 headers"):
        imported(TABLE.replace(",", "  "))


@pytest.mark.parametrize("text", [TABLE, HSC, KUBASCHEWSKI, PERRY, FORMS], ids=range(5))
def test_damage_is_read_or_refused(text):
    survives_mutation(text, "handbook", rounds=40)
