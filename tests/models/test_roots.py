import numpy as np
import pytest

from shortseries.models.roots import crossing


@pytest.mark.parametrize("side", [1, -1])
def test_crossings_equal_the_closed_form_on_either_side(side):
    levels = np.random.default_rng(0).uniform(1.5, 50, 200)
    inside, outside = np.zeros(200), np.full(200, 6.0 * side)
    found = crossing(lambda x: np.cosh(x) - levels, inside, outside, bisections=12)
    assert found == pytest.approx(side * np.arccosh(levels), abs=1e-9)
