"""Shomate blocks as the NIST WebBook lays them out, and as browsers and spreadsheets paste them."""
# ruff: noqa: E501

import math
import re

import numpy as np
import pytest

from tests.formats.nasa_support import changed, codes, served
from tests.formats.specimens import SAVED_AS
from tests.formats.table_support import CASES, answered, asked, imported, workbook
from thermobase.errors import Invalid, ThermobaseError

BLOCK = (CASES / "shomate-block.txt").read_text()
CELLS = [line.split("\t") for line in BLOCK.splitlines()]
LEGEND = """\
{} Phase Heat Capacity (Shomate Equation)
Cp° = A + B*t + C*t2 + D*t3 + E/t2
    Cp = heat capacity (J/mol*K)
    H° = standard enthalpy (kJ/mol)
    t = temperature (K) / 1000.
"""
FOOT = "Reference\tChase, 1998\tChase, 1998\nComment\tquartz phase; reviewed in 1967\tquartz phase; reviewed in 1967\n"


def by_hand(T, A, B, C, D, E, F, G, _=0):
    t = T / 1000
    H = A * t + B * t**2 / 2 + C * t**3 / 3 + D * t**4 / 4 - E / t + F
    S = A * math.log(t) + B * t + C * t**2 / 2 + D * t**3 / 3 - E / (2 * t**2) + G
    return np.array([A + B * t + C * t**2 + D * t**3 + E / t**2, 1000 * H, S])


def assert_quartz(result):
    ((id, quartz),) = result.compiled.items()
    assert (id, quartz.faults) == ("SiO2(c)", [])
    for column, T in ((1, 500), (2, 1500)):
        assert served(quartz, T) == pytest.approx(by_hand(T, *(float(row[column]) for row in CELLS[1:])))
    return quartz


def test_a_bare_block_needs_its_formula():
    assert asked(BLOCK).details["option"] == "formula"
    result = imported(BLOCK, formula="SiO2")
    quartz = assert_quartz(result)
    assert result.formats == ["shomate"]
    assert served(quartz, 500)[0] == pytest.approx(59.64, abs=0.005)
    assert [(one.T, round(one.dH, -1)) for one in quartz.model.transitions()] == [(847, 730)]  # JANAF has 728
    assert "state" in codes(quartz)
    assert "state" not in codes(assert_quartz(imported(BLOCK, formula="SiO2(s)")))


SAME = {
    "with its page": "Quartz\n" + LEGEND.format("Solid") + BLOCK + FOOT + "\nGo To: Top, References\n",
    "dashes": BLOCK.replace(" to ", " - "),
    "spaces": BLOCK.replace("\t", " ") + FOOT.replace("\t", " "),
    "a cell a line": (BLOCK + FOOT).replace("\t", "\n"),
    "commas": BLOCK.replace("\t", ","),
    "decimal commas": BLOCK.replace(". ", " ").replace(".\t", "\t").replace(".\n", "\n").replace(".", ",").replace("\t", ";"),
    "Markdown": "".join(f"| {' | '.join(row)} |\n" for row in [CELLS[0], ["---"] * 3, *CELLS[1:]]),
    "powers of ten": changed(changed(BLOCK, "0.002548", "2.548×10-3"), "0.025210", "2.521 × 10⁻²"),
    "typeset minus": BLOCK.replace("\t-", "\t−"),
    "a column of remarks": "".join("\t".join([*row, "checked" if n else "Remarks"]) + "\n" for n, row in enumerate(CELLS)),
    "a column of numbers": "".join(";".join([f"{n or 'No.'}", *row]) + "\n" for n, row in enumerate(CELLS)),
    "the letters last": "".join(",".join(row[::-1]) + "\n" for row in CELLS),
    "no H": BLOCK[: BLOCK.index("\nH")],
    "a row a range": "\n".join(",".join(column) for column in zip(*CELLS, strict=True)),
}  # fmt: skip


@pytest.mark.parametrize("text", SAME.values(), ids=SAME)
def test_the_same_block_pasted_another_way(text):
    assert_quartz(imported(text, formula="SiO2"))


@pytest.mark.parametrize("save", SAVED_AS)
def test_as_editors_save_it(save):
    assert_quartz(imported(save(BLOCK), formula="SiO2"))


def test_a_block_in_a_workbook():
    rows = [CELLS[0], *([row[0], *map(float, row[1:])] for row in CELLS[1:])]
    assert_quartz(imported(workbook(Quartz=rows), formula="SiO2"))


def test_a_page_names_its_formula_and_its_source():
    page = "Formula: SiO2\n" + SAME["with its page"]
    assert "Chase, 1998" in assert_quartz(imported(page)).document.references[0].citation
    assert "not of CO2" in asked(page, formula="CO2").message


def test_calories_are_read_if_the_legend_says_so_and_are_otherwise_asked_about():
    calories = re.sub(r"(?<=\t)-?[0-9]+\.[0-9]+", lambda number: repr(float(number[0]) / 4.184), BLOCK)
    assert_quartz(imported(LEGEND.format("Solid").replace("J/", "cal/") + calories, formula="SiO2"))
    assert_quartz(answered(calories, 1, formula="SiO2"))


def block(kind, *columns):
    """Each column is (low, high, Cp, H(298.15), S(298.15), comment), with a constant Cp."""
    sets = [
        (f"{low}. to {high}.", Cp, 0, 0, 0, 0, H - 0.29815 * Cp, S - Cp * math.log(0.29815), H, note)
        for low, high, Cp, H, S, note in columns
    ]
    rows = zip(["Temperature (K)", *"ABCDEFGH", "Comment"], *sets, strict=True)
    return (LEGEND.format(kind) if kind else "") + "".join("\t".join(map(str, row)) + "\n" for row in rows)


def test_the_phases_of_a_whole_page():
    """The liquid comes first, and melts from the α phase at 10 kJ / 10 J/K = 1000 K, inside both ranges."""
    page = (
        block("Gas", (298, 6000, 21, 330, 165, ""))
        + block("Liquid", (900, 2700, 30, 10, 38, ""))
        + block("Solid", (298, 1200, 30, 3, 29, "γ phase; a"), (298, 600, 30, 0, 28, "α phase; b"), (600, 1100, 30, 0, 28, "α phase; c"))
    )  # fmt: skip
    found = imported(page, formula="Al").compiled
    assert set(found) == {"Al(g)", "Al(c)", "Al(gamma)(c)"}
    phases = [(phase.name, phase.low, phase.high) for phase in found["Al(c)"].model.phases]
    assert phases == [("alpha", 298, 1000), ("liquid", 1000, 2700)]
    assert found["Al(c)"].model.transitions()[0].dH == pytest.approx(10_000)


def test_a_block_that_may_be_a_gas_raises_a_question():
    text = block("", (298, 6000, 21, 330, 165, ""))
    assert asked(text, formula="Al").details["choices"] == ["Al(g)", "Al(l)", "Al(s)"]
    assert list(imported(text, formula="Al(g)").compiled) == ["Al(g)"]
    assert "headed gas" in asked(LEGEND.format("Gas") + text, formula="Al(s)").message


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("\t58.75340", "", "Line 2: A has 1 numbers for 2 ranges"),
        ("251.6755", "251.67S5", "Line 3: '251.67S5' is not a number"),
        (BLOCK[BLOCK.index("\nG") :], "", "lacks G"),
        ("298. to 847.", "847. to 298.", "reversed"),
        ("Temperature (K)\t298. to 847.\t847. to 1996.\n", "", "No line starts with 'Temperature"),
    ],
)
def test_a_damaged_block_is_refused_with_its_line(old, new, cause):
    with pytest.raises(Invalid, match=cause):
        imported(changed(BLOCK, old, new), formula="SiO2")


def test_a_block_cut_off_anywhere_is_read_or_refused():
    text, read = SAME["with its page"], 0
    for end in range(0, len(text), 7):
        try:
            read += len(imported(text[:end], formula="SiO2").compiled)
        except ThermobaseError:
            continue
    assert 0 < read < len(text) // 14
