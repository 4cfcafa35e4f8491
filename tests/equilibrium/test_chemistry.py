"""Systems whose answers are known, and what the answer says about its own limits."""

import cantera
import numpy as np
import pytest

import thermobase
from tests.equilibrium.checker import R, amounts, faults, judge
from tests.equilibrium.random_systems import made_of

AIR = {"O2": 2, "N2": 7.52}


def names(phases):
    return {(one["substance"], one["phase"]) for one in phases}


def test_zirconia_turns_to_the_curated_carbide(db):
    answer = db.equilibrate("ZrO2 + 3 C", T=[1000, 1923.5, 1923.7, 2000], phase_changes=True)
    assert amounts(answer, 1) == {"ZrO2(c)": 1, "C(c)": 3}
    assert amounts(answer, 2)["ZrC(c)"] == pytest.approx(1)
    assert {row["collection"] for row in answer["species"] if row["substance"] == "ZrC(c)"} == {"curated"}
    polymorph, turnover = answer["phase_changes"]
    assert (polymorph["T"], polymorph["data_limit"]) == (1445, False)
    [of_the_reaction] = db.reaction("ZrO2(c) + 3 C(c) = ZrC(c) + 2 CO")["T_equilibrium"]
    assert round(of_the_reaction, 1) == 1923.6
    assert 0 < of_the_reaction - turnover["T"] < 0.01  # a little CO2 adds to the pressure
    assert names(turnover["appear"]) == {("ZrC(c)", "crystal"), (None, "gas")}
    assert names(turnover["vanish"]) == {("ZrO2(c)", "II")}


def test_beryllium_nitride_loses_nitrogen_under_argon(db):
    within = db.equilibrate("Be3N2 + Ar", T=1200, p=1e4)
    found = amounts(within)
    assert found["Be(g)"] == pytest.approx(3 * found["N2(g)"], rel=1e-4)
    pressures = {id: found[id] / within["gas_moles"][0] * 0.1 for id in ("Be(g)", "N2(g)")}
    logK = db.reaction("Be3N2 = 3 Be(g) + N2", 1200)["logK"][0]
    assert np.log10(pressures["Be(g)"] ** 3 * pressures["N2(g)"]) == pytest.approx(logK, abs=1e-8)
    assert "mixed sources (nasa-glenn, curated)" in within["notes"][0]
    [note] = db.equilibrate("Be3N2 + Ar", T=2200, p=1e4)["notes"]
    assert "Be3N2(c) of curated is left out beyond its range, 273.15–1200 K" in note
    assert "collection=nasa-glenn" in note


@pytest.mark.parametrize("problem", ["HP", "UV"])
def test_cantera_given_our_export_agrees_on_a_flame(db, problem):
    ids = [f"{name}(g)" for name in "CH4 O2 N2 CO CO2 H2 H2O OH H O NO N HO2 NO2 NH3".split()]  # noqa: SIM905
    species = cantera.Species.list_from_yaml(db.export("cantera", ids), "species")
    gas = cantera.Solution(thermo="ideal-gas", species=species)
    fuel = [0.6, 1.0, 1.7]
    p = 101_325 if problem == "HP" else None
    ours = db.equilibrate({"CH4": fuel, **AIR}, problem=problem, p=p, feed_T=400, feed_p=101_325, species=ids)
    for point, moles in enumerate(fuel):
        gas.TPX = 400, 101_325, {"CH4": moles, **AIR}
        gas.equilibrate(problem)
        assert (ours["T"][point], ours["p"][point]) == pytest.approx((gas.T, gas.P), rel=1e-6)
        found, N = amounts(ours, point), ours["gas_moles"][point]
        assert [found[id] / N for id in ids] == pytest.approx(gas.X, rel=1e-4, abs=1e-12)
        assert ours["Cp_frozen"][point] / N == pytest.approx(gas.cp_mole / 1000, rel=1e-6)
        assert ours["sound_speed_frozen"][point] == pytest.approx(gas.sound_speed, rel=1e-4)


@pytest.mark.parametrize(
    ("feed", "T", "ions"),
    [("CH4 + 0.4 O2 + 1.5 N2", 900, False), ("CaCO3 + N2", 1050, False), ("Ar + 0.1 K", 9000, True)],
)
def test_the_derivatives_are_those_of_the_states(db, feed, T, ions):
    here = db.equilibrate(feed, T=T, ions=ions)
    apart = np.array([1 - 1e-5, 1 + 1e-5])
    isobar = db.equilibrate(feed, T=T * apart, ions=ions)
    isochore = db.equilibrate(feed, problem="TV", T=T * apart, V=here["V"], ions=ions)
    isentrope = db.equilibrate(feed, problem="SV", S=here["S"], V=here["V"] * apart, ions=ions)
    assert here["Cp"] == pytest.approx(np.diff(isobar["H"]) / np.diff(isobar["T"]), rel=1e-5)
    assert here["Cv"] == pytest.approx(np.diff(isochore["U"]) / np.diff(isochore["T"]), rel=1e-5)
    assert here["gamma_s"] == pytest.approx(-np.diff(np.log(isentrope["p"])) / 2e-5, rel=1e-4)


@pytest.mark.parametrize("nitrogen", [0, 1e-10])
def test_water_boils_at_one_temperature_by_the_lever_rule(db, library, nitrogen):
    [boiling] = db.reaction("H2O(l) = H2O(g)")["T_equilibrium"]
    liquid, steam = (db[id].functions(boiling)["H"][0] for id in ("H2O(l)", "H2O(g)"))
    feed, share = {"H": 2, "O": 1, "N": nitrogen}, np.array([0.01, 0.3, 0.999])
    answer = db.equilibrate(elements=feed, problem="HP", H=liquid + share * (steam - liquid))
    assert answer["T"] == pytest.approx(boiling, abs=1e-5)
    assert answer["gas_moles"] == pytest.approx(share, rel=1e-6)
    assert not faults(judge(made_of(library, [e for e in feed if feed[e]], False), feed, answer, 1))
    if not nitrogen:
        assert np.isnan(answer["Cp"]).all()


def test_a_reaction_is_a_plateau_too(db):
    sides = db.equilibrate("ZrO2 + 3 C", T=[1923.5, 1923.7])
    answer = db.equilibrate("ZrO2 + 3 C", problem="SP", S=sides["S"].mean())
    assert amounts(answer)["ZrC(c)"] == pytest.approx(0.5, abs=1e-3)
    assert 1923.5 < answer["T"][0] < 1923.7


def test_a_target_in_a_jump_of_the_data_is_called_so(db):
    """Liquid water's range ends at 600 K, well before it boils at 500 bar."""
    sides = db.equilibrate("H2O", T=[600, 600.001], p=5e7)
    answer = db.equilibrate("H2O", problem="HP", H=sides["H"].mean(), p=5e7)
    assert (answer["T"][0], amounts(answer)["H2O(c)"]) == pytest.approx((600, 0.5), abs=1e-4)
    assert answer["jump"][0] > 0.1
    assert any("jump of the data at 600 K" in note for note in answer["notes"])
    [change] = db.equilibrate("H2O", T=[500, 700], p=5e7, phase_changes=True)["phase_changes"]
    assert (change["T"], change["data_limit"]) == (600, True)


def test_where_ranges_overlap_the_lower_holds(db):
    answer = db.equilibrate("SrCl2", T=[950, 990, 991])
    phases = [answer["species"][row]["phase"] for row in answer["moles"].argmax(axis=0)]
    assert phases == db["SrCl2(c)"].functions([950, 990, 991])["phase"]
    assert db.equilibrate("SrCl2", problem="HP", H=answer["H"])["T"] == pytest.approx([950, 990, 991])


def test_an_exact_stoichiometry_keeps_its_traces_in_proportion(db):
    found = amounts(db.equilibrate({"H2O": 0.3, "Ar": 0.7}, T=400, species=["H2O(g)", "H2", "O2", "Ar"]))
    assert 0 < found["O2(g)"] < 1e-18
    assert found["H2(g)"] == pytest.approx(2 * found["O2(g)"], rel=1e-9)


@pytest.mark.parametrize(
    ("feed", "species"),
    [
        ({"Fe2O3": 0.1, "FeCl3": 9.423308188e-8}, None),
        ({"NH4Cl": 0.1, "NH3": 6.9254e-12}, None),
        ({"CaCl2": 0.1, "WCl6": 2.1223351278685633e-7}, None),
        ({"KO2": 6, "KCl": 7.931037939471159e-7}, ["KO2(c)", "KCl(c)"]),
        ({"BaO": 1, "BaCl2": 1e-30}, ["BaO(c)", "BaCl2(c)"]),
    ],
)
def test_a_trace_may_share_an_element_with_an_exact_compound(db, library, feed, species):
    """The trace then stands in the last digits of a main element's amount."""
    answer = db.equilibrate(
        feed, T=[298.15, 310.2], p=[2.5e-3, 157.2], species=species, collection="nasa-glenn"
    )
    elements = {symbol: moles[0] for symbol, moles in answer["elements"].items()}
    candidates = {id: library[id] for id in species} if species else made_of(library, elements, False)
    assert [faults(judge(candidates, elements, answer, point)) for point in (0, 1)] == [{}, {}]


def test_an_argon_plasma_obeys_sahas_equation(db):
    T = np.linspace(300, 20_000, 30)
    answer = db.equilibrate("Ar", T=T, ions=True)
    K = 10 ** db.reaction("Ar = Ar+ + e-", T)["logK"]
    ionised = np.array([amounts(answer, point).get("Ar+(g)", 0) for point in range(T.size)])
    assert ionised == pytest.approx(np.sqrt(K / (1 + K)), rel=1e-8, abs=0)
    assert answer["element_potentials"].keys() == {"Ar", "E"}
    [note] = db.equilibrate("Ar", T=10_000)["notes"]
    assert "Ions are left out, but would be about 2% of the gas" in note


def test_species_that_cannot_react_or_cannot_hold_the_feed(db):
    assert amounts(db.equilibrate("H2O", T=3000, species="H2O(g)")) == pytest.approx({"H2O(g)": 1})
    assert amounts(db.equilibrate("H2O", T=3000, species=["H2O(g)", "H2"])).get("H2(g)", 0) < 1e-200
    answer = db.equilibrate({"H2": 2, "O2": [1, 1.5]}, T=1000, species=["H2O(g)", "H2"])
    assert answer["converged"].tolist() == [True, False]
    assert np.isnan([*answer["moles"][:, 1], answer["H"][1], answer["element_potentials"]["O"][1]]).all()
    assert "1 of 2 points have no solution" in answer["notes"][0]


def test_a_point_outside_the_data_is_null_and_says_why(db):
    answer = db.equilibrate("N2", T=[100, 300, 30_000])
    assert answer["converged"].tolist() == [False, True, False]
    assert "no species of N has data for 100 K" in answer["notes"][0]
    too_hot = db.equilibrate("N2", problem="HP", H=1e9)
    assert np.isnan(too_hot["T"][0])
    assert "of 20000 K, where a range of data ends" in too_hot["notes"][0]
    assert "298.15 K, where a range of data begins" in db.equilibrate("NH4Cl + Ar", problem="HP")["notes"][0]


def test_an_element_may_be_absent_at_some_points(db):
    answer = db.equilibrate({"Fe": [1, 1, 0], "O2": [0, 0.2, 1]}, T=1200)
    assert amounts(answer, 0) == {"Fe(c)": 1}
    assert amounts(answer, 1).keys() == {"Fe(c)", "Fe.947O(c)"}
    assert np.isnan(answer["element_potentials"]["Fe"]).tolist() == [False, False, True]


def test_at_fixed_volume_the_vapour_has_its_own_pressure(db):
    answer = db.equilibrate("H2O", problem="TV", T=350, V="1 L")
    assert answer["p"] == pytest.approx(db.reaction("H2O(l) = H2O(g)", 350)["p"])
    assert answer["gas_moles"] == pytest.approx(answer["p"] * 1e-3 / (R * 350))


@pytest.mark.parametrize(
    ("feed", "expected"),
    [
        ("Ni + O2", "Little is held for Ni: the collections searched have no condensed compound with O"),
        ("Ba + N2", "G(T) is not known: Ba3N2(c) of curated"),
        ("Th + Ar", "Little is held for Th"),
    ],
)
def test_what_is_not_held_is_noted(db, feed, expected):
    assert expected in " ".join(db.equilibrate(feed, T=1000)["notes"])


def test_a_dense_gas_is_noted(db):
    [note] = db.equilibrate("N2 + 3 H2", T=[700, 2000], p="200 bar")["notes"]
    assert note.startswith("The gas has over 2 mol/L at 700 K")


@pytest.mark.parametrize("feed", ["CH4 + 2 O2 + 7.52 N2", "Fe2O3 + 3 CO", "CaCO3 + N2", "TiO2 + 3 C + 2 N2"])
def test_an_ordinary_answer_has_no_notes(db, feed):
    assert db.equilibrate(feed, T="500:2500:100")["notes"] == []


@pytest.mark.slow
def test_janafs_further_tables_of_a_substance_do_not_form(janaf_url):
    """Its water at 1 bar and its reference states end in a gas, which must not pass for a pure phase."""
    with thermobase.open(janaf_url) as db:
        water = db.equilibrate("H2O", T=[300, 400], collection="janaf", phase_changes=True)
        assert [change["T"] for change in water["phase_changes"]] == [pytest.approx(373.2, abs=0.1)]
        assert amounts(db.equilibrate("Zn", T=1400, p="3 bar", collection="janaf")).keys() == {"Zn(g)"}
        assert amounts(db.equilibrate("Zn", T=1400, species=["Zn(ref)", "Zn(g)"], p=3e5)).keys() == {"Zn(g)"}
        iron = db.equilibrate("Fe", T=[300, 2000], collection="janaf", phase_changes=True)
        assert [change["T"] for change in iron["phase_changes"]] == [1184, 1665, 1809]
        superheated = db.equilibrate("Al2O3", T=2400, exclude="Al2O3(l)", collection="janaf")
        assert "liquid" not in {row["phase"] for row in superheated["species"] if "Al2O3" in row["substance"]}


def test_wustite_under_three_formulas(janaf_url):
    """NASA's Fe.947O is JANAF's Fe0.947O. Wüstite decomposes at about 850 K, which JANAF's FeO does not."""
    with thermobase.open(janaf_url) as db:
        both = db.equilibrate({"Fe": 1, "O2": 0.55}, T=700)
        assert "Fe0.947O(c)" not in {row["substance"] for row in both["species"]}
        alone = db.equilibrate({"Fe": 1, "O2": 0.55}, T=700, exclude="FeO(c)")
        assert amounts(alone).keys() == {"Fe(c)", "Fe3O4(c)"}
        diagram = db.ellingham("Fe")
        assert [line["compound"] for line in diagram["lines"]] == ["FeO", "Fe.947O", "Fe3O4", "Fe2O3"]
        for answer in (both, diagram, db.predominance("Fe", "O2", "S2", 1000)):
            assert "FeO(c) of janaf is probably the same phase as Fe.947O(c)" in " ".join(answer["notes"])
        for answer in (alone, db.ellingham("Mo,W")):
            assert "same phase" not in " ".join(answer["notes"])
