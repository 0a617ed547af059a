import runpy
from collections import Counter
from fractions import Fraction
from math import comb

import numpy as np
import pytest

import shortseries as ss
from shortseries.display.templating import latex
from shortseries.locations import PUBLISHED
from shortseries.montecarlo import processes
from shortseries.replication.studies.mcleod_quenneville import binomial, pile_up, two_observations
from shortseries.replication.verdicts.comparison import read_printed


@pytest.mark.parametrize("against", ["mle", "bayes"])
@pytest.mark.parametrize("tenths", range(11))
def test_binomial_closeness_in_rational_arithmetic(tenths, against):
    p, total = Fraction(tenths, 10), 0
    for x in range(11):
        estimate = Fraction(x, 10) if against == "mle" else Fraction(1 + 4 * x, 42)
        own, rival = abs(Fraction(x + 1, 12) - p), abs(estimate - p)
        chance = comb(10, x) * p**x * (1 - p) ** (10 - x)
        total += chance * Fraction((own < rival) + (own <= rival), 2)
    assert binomial.closeness("mele", 10, tenths, 10, against) == pytest.approx(float(total))
    assert binomial.bias("mele", 10, float(p)) == pytest.approx(float((1 - 2 * p) / 12))


@pytest.mark.parametrize("theta", [0.0, 0.5, 1.0])
def test_two_observations_against_the_library_on_simulated_data(theta):
    z = processes.ma1(np.random.default_rng(0), 100_000, 2, -theta)
    found = {
        m: -ss.fit_regression(z, trend="n", method=m).params["ma.L1"]
        for m in ("mle", "mele", "jeffreys")
    }
    at = np.array([theta])
    for series, method in (("mele", "mele"), ("bayes", "jeffreys")):
        np.testing.assert_allclose(
            found[method], two_observations.estimate(series, -z.prod(1) / (z**2).sum(1)), atol=1e-8
        )
        exact = two_observations.mean_squared_error(
            "mle", at
        ) / two_observations.mean_squared_error(series, at)
        value, mcse = ss.relative_efficiency(found[method], found["mle"], theta)
        assert value == pytest.approx(exact[0], abs=4 * mcse)
        value, mcse = ss.pitman_closeness(found[method], found["mle"], theta)
        assert value == pytest.approx(
            two_observations.closeness(series, at)[0], abs=4 * mcse + 1e-9
        )


def test_pile_up_against_the_likelihood_and_simulation():
    z = processes.ma1(np.random.default_rng(0), 20_000, 20, -0.8)
    local = pile_up.has_local_maximum(z, 1)
    at_one, beside = ss.fit_regression(z, trend="n").criterion([-1, -0.9999]).T
    assert np.mean(local != (at_one < beside)) < 1e-3
    assert local.mean() == pytest.approx(pile_up.local_maximum_probability(0.8, 20, 1), abs=0.013)


def test_every_printed_value_is_transcribed():
    def counts(study):
        return Counter(value.artefact[:5] for value in read_printed(study))

    assert counts("laskar_king") == {"table": 1050}
    assert counts("peiris") == {"table": 576, "covar": 36, "cox_s": 3}
    assert counts("flores_serrano") == {"table": 387, "text": 3}
    assert counts("mcleod_quenneville") == {"text": 2}


def test_the_transcription_is_what_the_parser_gives(shared_data, tmp_path):
    runpy.run_path(PUBLISHED / "transcribe.py")["main"](shared_data.parent / "papers", tmp_path)
    for path in PUBLISHED.glob("*.csv"):
        assert (tmp_path / path.name).read_bytes() == path.read_bytes()


def test_text_stays_text_in_latex():
    assert latex(r"a_b & \x{}") == r"a\_b \& \textbackslash{}x\{\}"
