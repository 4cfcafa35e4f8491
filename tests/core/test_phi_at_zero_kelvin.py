import pytest

from thermobase.core.forms import from_phi
from thermobase.core.phi import derived_pieces
from thermobase.core.segment import Segment


def test_a_range_from_0_k_has_pieces_whatever_the_zero_of_its_enthalpy():
    segment = Segment.of(0, 900, {1: 2e-3}, h=-4000, einstein=[(30, 400)])
    first = derived_pieces(0, segment)[0]
    assert from_phi(0, first.high, first.f).evaluate(1.0)[1] == pytest.approx(-4000, abs=0.01)
