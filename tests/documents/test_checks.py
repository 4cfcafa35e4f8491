import copy
import math
import random

import pytest

from tests.support import compiled, made_up, seed_data
from thermobase.core.course import Course
from thermobase.curation.assessments import check
from thermobase.errors import Invalid, ThermobaseError
from thermobase.limits import DEFAULT_LIMITS

LIQUID_PHI = [580.2499, 469.3473, -3.991085, 91.20689, -673.685, 194.2583, 0.002500312]
CRYSTAL_PHI = [138.5658, 44.35397, -3.745056e-3, 1.017021, 33.05951, 1.252498e-2, -1.514288e-2]


def zrc():
    """Cp for the crystal and Φ for the liquid, as printed."""
    return made_up(
        "ZrC",
        standard={"DfH298": {"value": -207100, "uncertainty": 2500}, "S298": 33.30, "H298_H0": 5860},
        phases=[
            {
                "name": "crystal",
                "segments": [{"T": [298.15, 3840], "cp": {"0": 44.355, "1": 6.612e-3, "-2": -7.491e5}}],
            },
            {
                "name": "liquid",
                "transition_enthalpy": 115600,
                "segments": [{"T": [3840, 5000], "phi": list(LIQUID_PHI)}],
            },
        ],
    )


def changed(data, path, value):
    *steps, last = [
        int(step) if step.isdigit() and path.split(".")[-2:][0] != "cp" else step for step in path.split(".")
    ]
    target = data
    for step in steps:
        target = target[int(step) if isinstance(target, list) else step]
    target[last] = value
    return data


def faults(data):
    with pytest.raises(Invalid) as refusal:
        check(data, DEFAULT_LIMITS)
    return {(fault["code"], fault["place"]): fault for fault in refusal.value.details["faults"]}


def at(data, T):
    model = check(data, DEFAULT_LIMITS).model
    Cp, h, S = Course(model).step(T).segment.evaluate(T)
    return Cp, h + model.to_H0, S


def test_printed_rounding_is_allowed_for():
    assert at(zrc(), 4500.0) == pytest.approx((59.639, 367_202, 206.226), rel=2e-5)


@pytest.mark.parametrize(
    "left_out", [(), ("S298",), ("H298_H0",), ("S298", "H298_H0"), ("DfH298", "S298", "H298_H0")]
)
@pytest.mark.parametrize("crystal", ["cp", "phi", "both"])
def test_constants_come_from_whatever_states_them(crystal, left_out):
    data = zrc()
    segment = data["phases"][0]["segments"][0]
    if crystal != "cp":
        segment["phi"] = CRYSTAL_PHI
    if crystal == "phi":
        del segment["cp"]
    for key in left_out:
        del data["standard"][key]
    assert at(data, 2000.0) == pytest.approx((57.392, 92_138, 124.854), rel=3e-5)


def test_a_published_phi_beside_cp_supplies_the_constants():
    data = made_up(standard={}, phases=zrc()["phases"][:1])
    data["phases"][0]["segments"][0]["phi"] = CRYSTAL_PHI
    assert at(data, 2000.0) == pytest.approx((57.392, 92_138, 124.854), rel=3e-5)


@pytest.mark.parametrize(
    ("path", "value", "code", "place", "size"),
    [
        ("phases.1.segments.0.T", [3900, 5000], "gap", "phases[1].segments[0].T", 60),
        ("phases.1.segments.0.T", [3800, 5000], "overlap", "phases[1].segments[0].T", 40),
        ("phases.1.segments.0.T", [5000, 3840], "order", "phases[1].segments[0].T", 1160),
        ("phases.0.segments.0.T", [100, 3840], "cp-not-positive", "phases[0].segments[0]", -29.89),
        ("phases.0.segments.0.T", [0, 3840], "zero-kelvin", "phases[0].segments[0].T", None),
        ("phases.1.transition_enthalpy", 116_600, "disagreement", "phases[1].transition_enthalpy", 1000),
        ("phases.1.segments.0.phi.0", 581.2499, "gibbs-jump", "phases[1]", -3840),
        ("standard.S298", 33.8, "gibbs-jump", "phases[1]", 1920),
        ("standard.Cp298", 39.9, "disagreement", "standard.Cp298", 2),
        (
            "phases.0.segments.0.phi",
            [138.6658, *CRYSTAL_PHI[1:]],
            "disagreement",
            "phases[0].segments[0].phi",
            0.1,
        ),
        ("standard.S298", math.nan, "not-finite", "standard.S298.value", None),
        ("standard.S298", True, "shape", "standard.S298.value", None),
        ("phases.1.segments.0.phi", LIQUID_PHI[:6], "shape", "phases[1].segments[0].phi", None),
        ("formula", "ZrQ", "formula", "formula", None),
        ("molar_mass", 110, "molar-mass", "molar_mass", 6.765),
        ("cas", "12070-14-4", "cas", "cas", None),
        ("references", [], "shape", "references", None),
        ("notes", ["a\0b"], "shape", "notes[0]", None),
        ("state", "gas", "phase-kind", "phases[1]", None),
    ],
)
def test_a_fault_has_its_place_and_size(path, value, code, place, size):
    found = faults(changed(zrc(), path, value))[code, place]
    assert found["size"] == (size and pytest.approx(size, rel=0.01))


def test_jumps_within_a_phase():
    segments = [
        {"T": [298.15, 1000], "nasa7": [3.5, 0, 0, 0, 0, -1000, 3]},
        {"T": [1000, 3000], "nasa7": [3.5, 0, 0, 0, 0, -900, 3.1]},
    ]
    found = faults(made_up(standard={}, phases=[{"segments": segments}]))
    assert found["enthalpy-jump", "phases[0].segments[1]"]["size"] == pytest.approx(831.446)
    assert found["entropy-jump", "phases[0].segments[1]"]["size"] == pytest.approx(0.831446)


def test_all_faults_come_at_once():
    data = changed(
        changed(zrc(), "phases.1.segments.0.T", [3900, 5000]), "phases.0.segments.0.T", [100, 3840]
    )
    found = faults(data | {"formula": "ZrQ", "refrences": []})
    assert {code for code, _ in found} >= {"formula", "gap", "cp-not-positive", "unknown-key"}
    assert "Did you mean references?" in found["unknown-key", "refrences"]["message"]


def test_an_unknown_key_suggests_one_of_its_own_level():
    assert "S298?" in faults(changed(zrc(), "standard.s_298", 1))["unknown-key", "standard.s_298"]["message"]


def test_a_missing_transition_enthalpy_is_not_taken_for_zero():
    data = made_up()
    data["phases"].append({"name": "liquid", "segments": [{"T": [2000, 3000], "cp": {"0": 70}}]})
    assert ("no-transition", "phases[1].transition_enthalpy") in faults(data)


def test_stated_values_cannot_anchor_a_range_that_misses_298():
    data = changed(made_up(), "phases.0.segments.0.T", [500, 900])
    assert ("no-constants", "phases[0].segments[0]") in faults(data)
    changed(data, "phases.0.segments.0.anchor", {"T": 500, "S": 60, "H_H298": 9000})
    assert at(data, 500.0) == pytest.approx((55, 14_000, 60))


def test_without_an_entropy_it_is_unknown():
    result = compiled(made_up(standard={}))
    assert math.isnan(result.model.at_298()[2])
    assert result.pieces == ()
    assert [(finding.code, finding.severity) for finding in result.findings] == [("no-entropy", "warning")]


def test_the_two_misprints_of_hafnium_nitride_would_be_refused():
    data = seed_data("HfN")
    table = data["phases"][0]["segments"][1]["table"]
    table["H_H0"][table["T"].index(120)], table["S"][-1] = 114.85, 6.446
    assert [fault["message"].split(",")[0] for fault in faults(data).values()] == ["At 120 K", "At 350 K"]


ODD_VALUES = [
    None,
    True,
    "",
    "x",
    -1,
    0,
    1e-300,
    1e59,
    -1e59,
    10**400,
    math.inf,
    [],
    {},
    [[]],
    {"0": 1},
    [0, 0],
    [1e7, 1e7],
]


def places(data, path=()):
    children = (
        data.items() if isinstance(data, dict) else enumerate(data[:3]) if isinstance(data, list) else ()
    )
    for key, child in children:
        yield (*path, key)
        yield from places(child, (*path, key))


@pytest.mark.parametrize("name", ["ZrC", "Be3N2", "Ba3N2"])
@pytest.mark.filterwarnings("error")
def test_a_mutated_document_is_accepted_or_clearly_refused(name):
    rng, original, refused = random.Random(name), seed_data(name), 0
    paths = list(places(original))
    for _ in range(400):
        data = target = copy.deepcopy(original)
        *steps, last = rng.choice(paths)
        for step in steps:
            target = target[step]
        old = target[last]
        scalable = isinstance(old, int | float) and rng.random() < 0.6
        target[last] = old * rng.choice([-1, 0, 1e-9, 0.5, 1e3, 1e30]) if scalable else rng.choice(ODD_VALUES)
        try:
            check(data, DEFAULT_LIMITS)
        except ThermobaseError:
            refused += 1
    assert 100 < refused < 400
