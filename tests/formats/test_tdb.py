import re

import numpy as np
import pytest

from tests.formats.specimens import (
    HOSTILE,
    document,
    hostile,
    janaf_tables,
    odd_forms,
    seeds,
    served,
    written,
)
from tests.support import compiled
from thermobase.errors import Invalid

pycalphad = pytest.importorskip("pycalphad")
v = pycalphad.variables


def loaded(substances, **options):
    return pycalphad.Database.from_string(written("tdb", substances, **options), fmt="tdb")


def gibbs(database, phase, T, species=None, P=1e5):
    """G of a formula unit, from pycalphad's own model of the phase with one constituent a sublattice."""
    model = pycalphad.Model(database, sorted(database.elements - {"/-"}), phase)
    fractions = {y: float(species in (None, y.species.name)) for y in model.site_fractions}
    G = model.models["ref"]
    return np.array([float(G.subs({**fractions, v.T: float(t), v.P: P}).n(53, real=True)) for t in T])


def test_zrc_melts_at_3840_k_and_nowhere_else():
    database = loaded(seeds("ZrC"))
    T = np.array([50, 300, 1000, 2500, 3839.9, 3840.1, 4500, 5000, 8000])
    crystal, liquid = (
        pycalphad.calculate(database, ["ZR", "C"], phase, T=T, P=1e5, N=1).GM.values.ravel()
        for phase in ("ZRC_CRYSTAL", "ZRC_LIQUID")
    )
    assert ((liquid < crystal) == (T > 3840)).all()
    # Table 1 of the paper: Φ(2000 K) = 78.785 J/(mol·K). Two atoms make a formula unit.
    found = pycalphad.calculate(database, ["ZR", "C"], "ZRC_CRYSTAL", T=2000, P=1e5, N=1).GM.item()
    assert 2 * found == pytest.approx(-207100 - 5860 - 2000 * 78.785, abs=4)


@pytest.mark.slow
def test_an_equilibrium_finds_janafs_phases_of_iron_and_its_boiling_point():
    iron = janaf_tables("Fe-00")
    database = loaded([iron["Fe(c)"], iron["Fe(g)"]])
    T = [300, 1183, 1185, 1664, 1666, 1808, 1810, 3132, 3135]
    result = pycalphad.equilibrium(database, ["FE"], list(database.phases), {v.T: T, v.P: 1e5, v.N: 1})
    stable = [name.removeprefix("FE_") for name in result.Phase.values.squeeze()[:, 0]]
    assert stable == ["ALPHA", "ALPHA", "GAMMA", "GAMMA", "DELTA", "DELTA", "LIQUID", "LIQUID", "GAS"]


def test_every_form_gives_the_services_gibbs_energy():
    substances = [compiled(one) for one in odd_forms()] + seeds("Be3N2")
    database = loaded(substances)
    places = [
        "MGO_CRYSTAL",
        "C1O1",
        "CO_CRYSTAL",
        "C",
        "CO+",
        "O-",
        *(p for p in database.phases if "BE3" in p),
    ]
    for substance, place in zip(substances, places, strict=True):
        T = [298.15, *np.linspace(max(substance.model.low, 5), substance.model.high, 9)]
        found = gibbs(database, place, T) if place in database.phases else gibbs(database, "GAS", T, place)
        assert found == pytest.approx(served(substance, T, "G")[0], rel=1e-9, abs=1e-4), substance.id
    species = {one.name: (one.constituents, one.charge) for one in database.species}
    assert (species["CO+"], species["CO"]) == (({"C": 1, "O": 1}, 1), ({"CO": 1}, 0))


def test_a_gas_depends_on_pressure():
    database = loaded([document("N2")])
    rise = gibbs(database, "GAS", [1000], P=1e6) - gibbs(database, "GAS", [1000])
    assert rise[0] == pytest.approx(19144.76, abs=0.01)


def test_beyond_its_range_a_substance_keeps_its_last_heat_capacity():
    below, at, above = gibbs(loaded(seeds("ZrC")), "ZRC_LIQUID", [6990, 7000, 7010])
    last = served(seeds("ZrC")[0], [5000], "Cp")[0, 0]
    assert -7000 * (below - 2 * at + above) / 100 == pytest.approx(last, rel=1e-4)


def test_the_text_keeps_to_the_formats_rules():
    text = written("tdb", [*seeds("ZrC"), *odd_forms(), *hostile()])
    assert text.isascii()
    assert max(map(len, text.splitlines())) <= 78
    assert not re.search(r"\*\*\(?-?\d+\.", text)


def test_no_name_breaks_out():
    database = loaded(hostile(), collection=HOSTILE)
    assert len(database.phases) == 2
    assert len(database.phases["GAS"].constituents[0]) == 2


def test_what_the_format_cannot_hold_is_refused_or_stated():
    segments = [{"T": T, "nasa7": [3.5, 0, 0, 0, 0, 0, 3]} for T in ([200, 500], [600, 900])]
    gap = document(phases=[{"segments": segments}], standard={})
    for substance, cause in (
        (seeds("HfN")[0], "formation is unknown"),
        (gap, "gap"),
        (document("e-"), "element"),
    ):
        with pytest.raises(Invalid, match=cause):
            written("tdb", [substance], named=True)
    iron = janaf_tables("Fe-00")
    text = written("tdb", [iron["Fe(c)"], iron["Fe(ref)(c)"]])
    assert "Omitted: Fe(ref)(c)" in text


def commands(text, keyword):
    return [one for one in re.sub(r"(?m)^\$.*", "", text).split("!") if one.split()[:1] == [keyword]]


def test_long_tables_and_long_sums_keep_within_opencalphads_limits():
    T = np.linspace(200, 4000, 250).tolist()
    table = {"T": [200, 4000], "table": {"T": T, "Cp": [30 + t**0.3 for t in T]}}
    waves = {"T": [0, 900], "einstein": [{"amplitude": 5, "theta": 100.0 * n} for n in range(1, 13)]}
    substances = [
        compiled(document("N2", phases=[{"segments": [table]}])),
        compiled(document("ZrC", "condensed", phases=[{"segments": [table]}])),
        compiled(
            document(
                "MgO", "condensed", phases=[{"segments": [waves]}], standard={"DfH298": -6e5, "S298": 99}
            )
        ),
    ]
    text = written("tdb", substances)
    for one in commands(text, "FUNCTION") + commands(text, "PARAMETER"):
        ranges = re.sub(r"G\(\S+\)", "", one).split(";")[:-1]
        assert len(ranges) <= 20
        assert len(one) < 10_000
        assert all(len(re.findall(r"(?<![E(])[-+]|LN|EXP", part)) <= 20 for part in ranges)
    database = pycalphad.Database.from_string(text, fmt="tdb")
    for substance, phase in zip(substances, ("GAS", "ZRC_CRYSTAL", "MGO_CRYSTAL"), strict=True):
        at = np.linspace(200, substance.model.high, 23)
        assert gibbs(database, phase, at) == pytest.approx(served(substance, at, "G")[0], rel=1e-9)


def test_each_parameter_names_a_listed_reference():
    many = [
        document(f"C{n}", references=[{"citation": f"O'Hare, $5 Functions! no. {n}, " + "elements " * 60}])
        for n in range(2, 30)
    ]
    text = written("tdb", [*seeds("ZrC"), *many])
    lists = commands(text, "LIST_OF_REFERENCES") + commands(text, "ADD_REFERENCES")
    listed = dict(re.findall(r"(REF\d+)\s+'([^']*)'", "".join(lists)))
    named = [re.search(r" N (\S+) $", one)[1] for one in commands(text, "PARAMETER")]
    assert len(named) == 30
    assert set(named) == set(listed)
    assert "Aristova" in listed[named[-1]]
    assert max(map(len, listed.values())) < 512
    assert max(map(len, text.splitlines())) <= 78
    assert len(pycalphad.Database.from_string(text, fmt="tdb").phases) == 3
