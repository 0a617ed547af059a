"""Work is cut into blocks for speed and memory. The smallest blocks must give the same results."""

import re
import sys

import numpy as np
import pytest
from numpy.testing import assert_allclose

import shortseries as ss
from shortseries.models.first_order.solution import moving_average_minima

RNG = np.random.default_rng(0)
Y = RNG.normal(size=(3, 420)) + np.sin(np.arange(420) / 3)
PANELS = RNG.normal(size=(3, 10, 4))


def regression(n, **options):
    def results():
        fit = ss.fit_regression(Y[:, :n], trend="ct", **options)
        return [fit.params, fit.conf_int(), fit.pvalues, fit.llf, fit.forecast(2), fit.cov_params()]

    return results


def panel(method):
    return lambda: [ss.fit_ar1_panel(PANELS, method=method).conf_int()]


CASES = {
    "ma1": regression(25, method="mml2", inference="satterthwaite"),
    "ar1": regression(25, errors="ar1", method="rmele"),
    "long ma1": regression(420, method="rmele"),
    "long ar1": regression(420, errors="ar1", method="reml"),
    "arma": regression(25, errors="arma(1,2)"),
    "levels": regression(25, errors="ar1", diff=1, inference="averaged"),
    "groups": regression(25, errors=ss.ErrorComponents(np.arange(27) // 4), method="rmele"),
    "exact": panel("exact"),
    "conditional": panel("conditional"),
    "minima": lambda: [moving_average_minima(Y[:, :25], np.ones((25, 1)), ["mle", "mml2"])],
}


@pytest.mark.parametrize("case", CASES)
def test_blocks_of_one_give_the_same_results(monkeypatch, case):
    expected = CASES[case]()
    modules = [m for name, m in sys.modules.items() if name.startswith("shortseries.models.")]
    sizes = [
        (m, n) for m in modules for n in vars(m) if re.search("_(AT_ONCE|IN_BLOCK|IN_CACHE)$", n)
    ]
    assert len(sizes) > 4
    for module, name in sizes:
        monkeypatch.setattr(module, name, 1)
    for found, usual in zip(CASES[case](), expected, strict=True):
        assert_allclose(found, usual, rtol=1e-4, atol=1e-7)
