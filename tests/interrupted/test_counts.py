"""Counts and proportions, against R's glm, against statsmodels and on fresh draws."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

import shortseries as ss
from shortseries.interrupted.effects import ASSUMPTIONS, change_of
from shortseries.montecarlo.processes import walk

T = np.arange(24)
X = np.column_stack([np.ones(24), T, T >= 12, (T - 12).clip(0)])
Y = np.array([4, 7, 2, 5, 9, 0, 6, 3, 8, 5, 11, 4, 2, 0, 3, 1, 4, 0, 0, 2, 1, 5, 0, 1])
SIZE = 12 + 3 * (T % 5)


def independent(fit):
    model = replace(fit._model, assumption=ASSUMPTIONS["independent errors"])
    return np.array([change_of(model, name, 0.05) for name in model.interruption.names])


@pytest.mark.parametrize(
    ("options", "in_r"),
    [
        # glm(y ~ t + step + ramp, quasipoisson, offset = log(size))
        (
            {"counts": True, "exposure": SIZE},
            [[-1.48768495, 0.0639771993], [-0.0374726678, 0.749226589]],
        ),
        # glm(cbind(y, size - y) ~ t + step + ramp, quasibinomial)
        ({"trials": SIZE}, [[-1.87163246, 0.0625787714], [-0.0538310741, 0.710531592]]),
    ],
)
def test_under_independent_errors_the_estimates_and_pvalues_are_those_of_r(options, in_r):
    found = independent(ss.fit_interrupted(Y, 12, **options))
    assert found[:, [0, 3]] == pytest.approx(np.array(in_r), rel=1e-6)


def test_a_control_is_an_offset_and_gaps_and_regressors_are_as_in_a_glm():
    rng = np.random.default_rng(0)
    control, x, y = rng.poisson(40, 24), rng.normal(size=24), np.where(T == 7, np.nan, Y)
    fit = ss.fit_interrupted(y, 12, counts=True, control=control, exog=x)
    model = sm.GLM(
        y, np.column_stack([X, x]), sm.families.Poisson(), exposure=control, missing="drop"
    )
    glm = model.fit(scale="X2", use_t=True, tol=1e-12)
    assert independent(fit)[:, 1:3] == pytest.approx(glm.conf_int()[2:4])


def test_the_estimate_is_the_weighted_gls_of_the_working_response():
    fit = ss.fit_interrupted(Y, 12, counts=True)
    mean = sm.GLM(Y, X, sm.families.Poisson()).fit(tol=1e-12).mu
    omega = fit.params["ar.L1"] ** np.abs(np.subtract.outer(T, T)) / np.sqrt(np.outer(mean, mean))
    beta = sm.GLS(np.log(mean) + (Y - mean) / mean, X, omega).fit().params
    assert fit.params.iloc[2:4].tolist() == pytest.approx(beta[2:])
    assert fit.counterfactual.to_numpy() == pytest.approx(np.exp(X[:, :2] @ beta[:2]))
    with pytest.raises(ss.InputError, match="cannot forecast"):
        ss.fit_interrupted(Y, 12, counts=True, inference="plugin").regression.forecast(1)


def test_counting_the_failures_mirrors_the_effects_and_the_total():
    one, other = (ss.fit_interrupted(y, 12, trials=SIZE, change="level") for y in (Y, SIZE - Y))
    mirrored = other.effects().iloc[0, [0, 2, 1]].to_numpy()
    assert one.effects().iloc[0, :3].to_numpy() == pytest.approx(-mirrored, rel=1e-5)
    assert one.total()["estimate"] == pytest.approx(-other.total()["estimate"])
    summary = one.summary()
    assert (
        "the level of the odds of y" in summary.findings[0]
        and "quasi-binomial" in summary.notes[-1]
    )


def test_trials_can_be_one_number_or_a_column_and_a_time_without_any_is_missing():
    data = pd.DataFrame({"y": Y, "n": np.where(T == 5, 0, 20)})
    named = ss.fit_interrupted("y", 12, data=data, trials="n")
    fixed = ss.fit_interrupted(np.where(T == 5, np.nan, Y), 12, trials=np.int64(20))
    assert named.regression.nobs == 23 and named.params.equals(fixed.params)


def test_an_excess_of_counts_compares_the_totals_even_if_some_or_all_are_zero():
    fit = ss.fit_interrupted(Y, 12, counts=True, change="any", inference="plugin")
    ratio = Y[12:].sum() / fit.counterfactual.iloc[12:].sum()
    assert fit.effects().loc["relative_effect", "estimate"] == pytest.approx(ratio - 1)
    none = ss.fit_interrupted(Y * (T < 12), 12, counts=True, change="any", inference="plugin")
    assert none.effects(at=14).loc["relative_effect"].iloc[:3].tolist() == [-1, -1, -1]
    assert none.total(at=14)["upper"] < 0 and "nan" not in str(none.summary())


@pytest.mark.parametrize(
    ("y", "options", "message"),
    [
        (Y * (T < 12), {}, "y is 0 at every time from 12.*Set change to any"),
        (Y * (T >= 12), {}, "y is 0 at every time before 12.*Add up longer"),
        (np.where(T < 12, Y, 20), {"trials": 20}, "all of its trials at every time from 12"),
        (Y * (T <= 12), {}, "y is 0 at .* more.*a change of level alone"),
        (
            Y,
            {"season": "dummies", "period": 12, "change": "slope"},
            "y is 0 at 5, 17, .*by harmonics",
        ),
        (Y - 1, {}, "y is -1 at 5, but a count is a whole number"),
        (Y / 2, {}, "y is 3.5 at 1, but a count is a whole number"),
        (Y, {"trials": 9}, "y is 11 at 10, but trials is fewer"),
        (Y, {"trials": SIZE + 0.5}, "trials is 12.5 at 0"),
        (Y, {"trials": SIZE, "log": True}, "leave out log and exposure"),
        (Y, {"trials": SIZE, "exposure": SIZE}, "leave out log and exposure"),
        (Y, {"trials": SIZE, "control": SIZE}, "control is 12 at 0.*a proportion"),
        (Y, {"control": Y[::-1]}, "control is 0 at 1"),
        (Y, {"counts": False, "log": True}, "if these are counts set counts"),
        (Y, {"counts": "yes"}, "True or False"),
        (Y, {"exog": 2 * T}, "collinear with trend"),
        (
            np.where(np.isin(T, [0, 1, 2, 12, 14]), Y, np.nan),
            {},
            "at least 6 observations, but has 5",
        ),
    ],
)
def test_refusals_name_their_cause(y, options, message):
    with pytest.raises(ss.InputError, match=message):
        ss.fit_interrupted(y, 12, **{"counts": True} | options)


def test_an_exposure_that_does_not_vary_only_changes_the_units():
    rate, divided = (
        ss.fit_interrupted(y, 12, change="level", exposure=size).effects().iloc[0]
        for y, size in ((Y, np.full(24, 4)), (Y / 4, None))
    )
    assert rate.tolist() == pytest.approx(divided.tolist())


@pytest.mark.slow
def test_intervals_hold_where_the_exposure_shrinks_and_would_not_without_noise():
    size = np.where(np.arange(48) < 36, 200, 20)
    series = np.random.default_rng(0).binomial(size, 0.2, (200, 48))

    def false_alarms(noise):
        fits = (ss.fit_interrupted(y, 36, exposure=size, noise=noise)._model for y in series)
        return np.mean([change_of(fit, "slope_change", 0.05).pvalue < 0.05 for fit in fits])

    assert false_alarms(True) < 0.08 and false_alarms(False) > 0.15


@pytest.mark.slow
def test_intervals_hold_for_a_drifting_mean_where_quasi_poissons_do_not():
    rng = np.random.default_rng(0)
    series = rng.poisson(30 * np.exp(0.15 * walk(rng, 40, 24, 0)))
    fits = [ss.fit_interrupted(y, 12, counts=True) for y in series]
    ours = [change_of(fit._model, "slope_change", 0.05).pvalue for fit in fits]
    usual = [independent(fit)[1, 3] for fit in fits]
    assert np.sum(np.less(ours, 0.05)) <= 5 and np.sum(np.less(usual, 0.05)) >= 10
