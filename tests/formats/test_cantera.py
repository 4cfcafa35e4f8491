"""Reading Cantera's YAML, with Cantera itself as the judge."""

import json

import cantera as ct
import pytest

from tests.formats.nasa_support import (
    CANTERA,
    CANTERA_DATA,
    LOWER,
    UPPER,
    assert_close,
    cantera_values,
    changed,
    codes,
    inside,
    reading,
    segments,
    served,
    skips,
)
from thermobase.documents.structured import load_all
from thermobase.errors import Invalid


def assert_agrees(result, every):
    ours = {substance.document.label: substance for substance in result.compiled.values()}
    assert (skips(result), list(ours)) == ([], [species.name for species in every])
    for species in every:
        substance = ours[species.name]
        assert substance.formula.amounts == species.composition
        for T in inside(substance.model.low, substance.model.high):
            found = served(substance, T, species.thermo.reference_pressure)
            assert_close(found, cantera_values(species, T), T, 1e-9, species.name)


@pytest.mark.parametrize(
    ("name", "state"),
    [("gri30", "g"), ("nasa_gas", "g"), ("nasa_condensed", "c"), ("airNASA9", "g"), ("water", "c")],
)
def test_canteras_own_files(name, state):
    path = CANTERA_DATA / f"{name}.yaml"
    result = reading(path.read_bytes())
    assert result.formats == ["cantera"]
    assert all(id.endswith(f"({state})") for id in result.compiled)
    assert_agrees(result, ct.Species.list_from_file(str(path)))


def species(thermo, units="", own=""):
    return f"{units}\nspecies:\n- name: X\n  composition: {{C: 1, O: 1}}\n  {own}\n  thermo: {{{thermo}}}\n"


CONSTANT = "model: constant-cp, T-min: 200, T-max: 900"
SHOMATE = (
    "model: Shomate, temperature-ranges: [298, 1300, 6000], "
    "data: [[25.5, 6.1, 4.0, -2.7, 0.13, -118.0, 227.4], [35.2, 1.3, -0.2, 0.01, -3.3, -127.8, 231.7]]"
)
UNITS = {
    "the sample": CANTERA,
    "defaults": species(f"{CONSTANT}, h0: -1.1e8, s0: 1.97e5, cp0: 2.9e4"),
    "the file's": species(
        f"{CONSTANT}, h0: -26, s0: 0.047, cp0: 0.007", "units: {energy: kcal, quantity: mol}"
    ),
    "lengths do not matter": species(
        f"{CONSTANT}, h0: -1.1e5, s0: 197, cp0: 29, reference-pressure: 1.0e5",
        "units: {length: cm, mass: g, quantity: mol, activation-energy: cal/mol}",
    ),
    "the species'": species(
        f"{CONSTANT}, h0: -110, s0: 0.197, cp0: 0.029", "units: {quantity: mol}", "units: {energy: kJ}"
    ),
    "the section's": changed(
        species(f"{CONSTANT}, h0: -1.1e5, s0: 197, cp0: 29"), "species:", "species:\n- units: {quantity: mol}"
    ),
    "their own": species(f"{CONSTANT}, T0: 500 K, h0: -1.1 eV/molec, s0: 47 cal/K/mol, cp0: 29 kJ*kmol^-1/K"),
    "Shomate": species(SHOMATE, "units: {energy: kcal}"),
    "Shomate at 1 bar": species(f"{SHOMATE}, reference-pressure: 1 bar"),
    "a default pressure unit": species(f"{SHOMATE}, reference-pressure: 2", "units: {pressure: atm}"),
}


@pytest.mark.parametrize("text", UNITS.values(), ids=UNITS)
def test_units_and_models(text):
    assert_agrees(reading(text), ct.Species.list_from_yaml(text, "species"))


def test_the_name_NO_is_text_and_the_numbers_are_kept():
    for text in (CANTERA, json.dumps(load_all(CANTERA)[0])):
        assert segments(reading(text).compiled["NO(g)"]) == [(200, 1000, LOWER), (1000, 3500, UPPER)]


def test_a_constant_cp_without_limits_says_which_it_was_given():
    substance = reading(species("model: constant-cp, h0: 1, s0: 2.0e5, cp0: 3.0e4")).compiled["X(g)"]
    assert (substance.model.ranges(), codes(substance)) == ([(100, 5000)], {"range"})


@pytest.mark.parametrize(
    ("phase", "kind"),
    [
        ("{name: a, thermo: Peng-Robinson, species: all}", "gas"),
        ("{name: a, thermo: ideal-gas-VPSS}", "gas"),
        ("{name: a, thermo: IdealGas}", "gas"),
        ("{name: a, thermo: none}", "gas"),
        ("{name: a, species: [X]}", "gas"),
        ("{name: a, thermo: fixed-stoichiometry, species: [X]}", "solid"),
        ("{name: liquid, thermo: ideal-condensed, species: [{species: [X]}]}", "liquid"),
        ("{name: a, thermo: ideal-condensed}, {name: b, thermo: ideal-gas}", "gas"),
    ],
)
def test_the_phase_gives_the_state(phase, kind):
    (substance,) = reading(species(SHOMATE, f"phases: [{phase}]")).compiled.values()
    assert substance.model.phases[0].kind == kind


def test_without_a_phase_a_name_or_an_entropy_shows_a_condensed_species():
    def id_of(name, S):
        text = changed(species(f"{CONSTANT}, h0: 0, s0: {S} J/mol/K, cp0: 3.0e4"), "name: X", f"name: {name}")
        return next(iter(reading(text).compiled))

    assert [id_of("CO(S)", 197), id_of("CO(S)", 40), id_of("CO(L)", 197)] == [
        "CO(S)(g)",
        "CO(S)(c)",
        "CO(L)(c)",
    ]


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("NASA7", "piecewise-Gibbs", "the model 'piecewise-Gibbs' is none of"),
        (", 4.5]", "]", "does not have 7 numbers"),
        (", 4.5]", ", four]", "'four' in data is not a finite number"),
        (", 4.5]", ", .nan]", "not a finite number"),
        (", 3500.0]", "]", "2 temperatures do not bound 2 rows"),
        ("1000.0, 3500.0", "3500.0, 1000.0", "do not ascend"),
        ("200.0,", "200 C,", "'C' is not a unit"),
        ("{N: 1, O: 1}", "{N: 1, Xx: 1}", "'Xx' is not a chemical element"),
        ("{N: 1, O: 1}", "{N: 1, O: 1}\n  sites: 2", "a surface"),
        ("model: NASA7", "model: NASA7\n    reference-pressure: 1 J", "'J' is not a unit"),
    ],
)
def test_an_unreadable_species_is_skipped_with_its_line_and_cause(old, new, cause):
    result = reading(changed(CANTERA, old, new))
    ((name, line, reason),) = skips(result)
    assert (list(result.compiled), name, line) == (["HCL(g)"], "NO", 6)
    assert cause in reason


def test_surface_species_and_those_of_other_files_are_listed():
    text = (CANTERA_DATA / "diamond.yaml").read_text(encoding="utf-8")
    result = reading(changed(text, "model: constant-cp", "model: constant-cp\n    cp0: 6 J/mol/K"))
    reasons = {name: reason for name, _, reason in skips(result)}
    assert list(result.compiled) == ["C(d)(c)"]
    assert "a surface" in reasons["c6HH"]
    assert "gri30.yaml" in reasons["CH4"]


def test_a_cut_off_file():
    with pytest.raises(Invalid, match=r"Line 1[34]: not valid YAML"):
        reading(CANTERA[: CANTERA.index("-12516")])
    ((name, _, reason),) = skips(reading(CANTERA[: CANTERA.index("- name: HCL")]))
    assert (name, "does not define it" in reason) == ("HCL", True)


def test_placeholders_are_not_served_as_zeros():
    with pytest.raises(Invalid, match="placeholder"):
        reading(species(CONSTANT))
    battery = reading((CANTERA_DATA / "lithium_ion_battery.yaml").read_bytes())
    assert "tabulated solution" in {name: reason for name, _, reason in skips(battery)}["Li[anode]"]
