"""The measures and their standard errors, against SciPy and the jackknife."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import shortseries as ss
from shortseries.montecarlo import measures
from shortseries.montecarlo.outcomes import completed, joined
from shortseries.montecarlo.shape import FOLDS, jackknife_shape, shape, shape_in_runs

X, Y = np.random.default_rng(0).beta(2, 5, size=(2, 1500))


def moments(errors):
    """Laskar and King's statistics, along the last axis."""
    bias, sd = errors.mean(axis=-1), errors.std(axis=-1)
    skewness = stats.skew(errors, axis=-1) ** 2
    kurtosis = stats.kurtosis(errors, axis=-1, fisher=False)
    loss = abs(bias) + sd / 3 + skewness / 9 + abs(kurtosis - 3) / 27
    return {"bias": bias, "sd": sd, "skewness": skewness, "kurtosis": kurtosis, "loss": loss}


def leave_one_out(values):
    return np.array([np.delete(values, row) for row in range(len(values))])


def jackknife_error(estimates):
    return np.sqrt((len(estimates) - 1) * np.var(estimates))


@pytest.mark.parametrize("count", [2, 3, 9])
def test_the_values_of_a_few_replications(count):
    x, y = X[:count], Y[:count]
    assert measures.mean(x) == pytest.approx((x.mean(), stats.sem(x)))
    assert measures.sd(x).value == pytest.approx(x.std(ddof=1))
    assert measures.covariance(x, y).value == pytest.approx(np.cov(x, y)[0, 1])
    assert measures.rmse(x).value == pytest.approx(np.linalg.norm(x) / np.sqrt(count))


def test_standard_errors_are_the_jackknifes():
    x, y = leave_one_out(X), leave_one_out(Y)
    for found, estimates in (
        (measures.sd(X), x.std(axis=1)),
        (measures.rmse(X), np.sqrt((x**2).mean(axis=1))),
        (measures.ratio(3 * X + Y, Y), (3 * x + y).mean(axis=1) / y.mean(axis=1)),
    ):
        assert found.mcse == pytest.approx(jackknife_error(estimates), rel=0.003)


@pytest.mark.parametrize("errors", [X - 0.2, 3 * X - 1, 0.1 - 4 * X**2])
def test_the_shape_and_its_standard_errors(errors):
    found, left_out = shape(errors), moments(leave_one_out(errors))
    for name, value in moments(errors).items():
        assert found[name].value == pytest.approx(value, rel=5e-4), name
        tolerance = 0.004 if name in ("bias", "sd") else 0.04
        assert found[name].mcse == pytest.approx(jackknife_error(left_out[name]), tolerance), name


def test_a_skewness_of_0_has_the_error_of_a_chi_squared():
    errors = stats.norm.ppf((np.arange(100_000) + 0.5) / 100_000)
    assert shape(errors)["skewness"].mcse == pytest.approx(np.sqrt(2) * 6 / 100_000, rel=0.02)


def test_folds_and_runs_have_the_shape_of_their_own_replications():
    errors = np.where(np.arange(200) == 3, np.nan, X[:200] - 0.2)
    folds = jackknife_shape(errors)
    for fold in (0, 3, FOLDS - 1):
        kept = np.delete(errors, np.s_[fold::FOLDS])
        for name, value in moments(kept[~np.isnan(kept)]).items():
            assert folds[name][fold] == pytest.approx(value)
    runs = shape_in_runs(np.c_[X, Y], 500, np.zeros(2), np.ones(2), runs=400)
    for column, own in zip((X, Y), runs, strict=True):
        for name, values in moments(column.reshape(3, 500)).items():
            assert_allclose(own[name].disjoint, values)
            assert np.median(own[name].resampled) == pytest.approx(values.mean(), rel=0.1)


def test_too_few_replications_give_nan_in_the_right_shape():
    assert np.isnan(measures.mean(np.empty(0))).all()
    assert np.isnan(measures.mean(np.empty((0, 3)))).shape == (2, 3)
    value, mcse = measures.mean(np.ones((1, 3)))
    assert list(value) == [1, 1, 1] and list(np.isnan(mcse)) == [True] * 3
    assert measures.covariance(X[:1], Y[:1]).value == 0


@pytest.mark.parametrize("truth", [1, [1, 1], np.ones((4, 2))])
def test_efficiency_and_closeness_of_each_column(truth):
    ours, theirs = np.array([[2, 1, 0, 4], [1, 1, 1, 2]]).T, np.array([[3, 2, 2, 1], [0] * 4]).T
    assert_allclose(ss.relative_efficiency(ours, theirs, truth).value, [6 / 11, 4])
    assert_allclose(ss.pitman_closeness(ours, theirs, truth).value, [2.5 / 4, 3.5 / 4])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([1, 2], [1], 0), r"shapes are \(2,\) and \(1,\)"),
        ((1, 2, 0), "one entry for each"),
        (([], [], 0), "one entry for each"),
        (([1, 2], [1, 2], [0, 0, 0]), "truth has shape"),
        (([1, 2], [np.inf, np.nan], 0), "reference has 2 missing"),
        ((["a"], [1], 0), "must be numbers"),
    ],
)
def test_refusals(arguments, message):
    with pytest.raises(ss.InputError, match=message):
        ss.pitman_closeness(*arguments)


def test_a_replication_is_complete_if_all_its_values_are_and_parts_are_joined_by_name():
    first, second = np.array([1, np.inf, 3]), np.array([[1, 2], [3, 4], [5, np.nan]])
    assert list(completed(first, second)) == [True, False, False]
    whole = joined([{"a": X[:2]}, {"a": X[2:3], "b": Y[:1]}])
    assert {name: list(own) for name, own in whole.items()} == {"a": list(X[:3]), "b": [Y[0]]}


def test_standard_errors_match_the_spread_for_skewed_data():
    rng = np.random.default_rng(0)
    x, y = rng.beta(2, 8, size=(2, 2000, 500))
    found = [
        *shape(x).values(),
        measures.rmse(x),
        measures.covariance(x, x + y),
        ss.relative_efficiency(x, x + y, 0.1),
    ]
    for value, mcse in found:
        assert mcse.mean() == pytest.approx(value.std(), rel=0.12)
    np.testing.assert_allclose(shape(x)["skewness"].value, stats.skew(x) ** 2)
    np.testing.assert_allclose(shape(x)["kurtosis"].value, stats.kurtosis(x, fisher=False))


def test_the_jackknife_agrees_with_the_delta_method():
    errors = np.random.default_rng(0).beta(2, 8, size=(100, 1000))
    for name in ("bias", "sd", "kurtosis"):
        folded = [(FOLDS - 1) * np.var(jackknife_shape(run)[name]) for run in errors]
        assert np.mean(folded) == pytest.approx(np.mean(shape(errors.T)[name].mcse ** 2), rel=0.25)


@pytest.mark.filterwarnings("error")
def test_folds_without_any_replication_raise_no_warning():
    assert jackknife_shape(np.full(40, np.nan))["bias"] == (0,) * FOLDS
