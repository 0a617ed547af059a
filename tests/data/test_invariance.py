"""What a fit must not depend on: the columns' names, unused columns and numeric types."""

import numpy as np
import pandas as pd
import pytest
from data.samples import estimates, like

import shortseries as ss

pytestmark = pytest.mark.filterwarnings("ignore::shortseries.BoundaryWarning")
SYMBOLS = ["T", "HR", "mm", "dd", "dt", "kW", "id", "total", "mean", "lot"]
TIME_WORDS = ["t", "time", "day", "month", "week", "hour", "period", "wave", "year"]
TYPES = ["int8", "uint8", "int16", "int64", "float32", "Int64", "Float64", "int32[pyarrow]", object]


def measurement(rng, n):
    """Whole numbers without ties are the likeliest to pass for times."""
    return rng.choice(
        [
            60 + rng.permutation(n),
            rng.choice(2 * n, n, replace=False),
            rng.poisson(3, n),
            rng.normal(20, 5, n).round(1),
        ]
    )


def sample(seed):
    rng = np.random.default_rng(seed)
    n = rng.integers(14, 40)
    return rng, pd.DataFrame({"y": measurement(rng, n), "x": measurement(rng, n)})


def assert_fits_as_bare_numbers(frame, y, x):
    right = like(ss.fit_regression(frame[y].to_numpy(float), frame[x].to_numpy(float), trend="ct"))
    for fit in (
        ss.fit_regression(y, x, data=frame, trend="ct"),
        ss.fit_regression(f"{y} ~ {x}", data=frame, trend="ct"),
    ):
        assert [fit.nobs, *fit.params] == right
    assert estimates("fit", frame.to_csv(index=False), f"--y {y} --x {x} --trend ct") == right


@pytest.mark.parametrize("seed", range(20))
def test_renaming_a_column_of_the_model_never_changes_a_fit(seed):
    rng, frame = sample(seed)
    names = rng.choice(SYMBOLS + TIME_WORDS, 2, replace=False).tolist()
    assert_fits_as_bare_numbers(frame.set_axis(names, axis=1), *names)


@pytest.mark.parametrize("seed", range(20))
def test_adding_an_unused_column_never_changes_a_fit(seed):
    rng, frame = sample(seed)
    n = len(frame)
    unused = [
        (rng.choice(SYMBOLS), measurement(rng, n)),
        (rng.choice(SYMBOLS), 2001 + rng.permutation(n)),
        (rng.choice(TIME_WORDS), rng.normal(20, 5, n).round(rng.integers(0, 3))),
        ("remark", rng.choice(["ok", "May", "see 2019", "total rain", "average", ""], n)),
    ][seed % 4]
    frame.insert(rng.integers(3), str(unused[0]), unused[1])
    assert_fits_as_bare_numbers(frame, "y", "x")


@pytest.mark.parametrize("seed", range(10))
def test_renaming_a_vector_series_never_drops_it_or_reorders_the_rows(seed):
    rng = np.random.default_rng(seed)
    z = np.c_[measurement(rng, 60), rng.normal(size=60).round(2), rng.poisson(0.5, 60)]
    frame = pd.DataFrame(z, columns=[rng.choice(SYMBOLS[:3]), rng.choice(TIME_WORDS), "dd"])
    right = like(ss.fit_vma(z, method="hr"))
    fit = ss.fit_vma(frame, method="hr")
    assert [fit.nobs, *fit.params] == right
    assert estimates("vma", frame.to_csv(index=False)) == right


@pytest.mark.parametrize("dtype", TYPES)
def test_changing_the_numeric_type_never_changes_a_fit(dtype):
    rng = np.random.default_rng(TYPES.index(dtype))
    frame = pd.DataFrame(rng.integers(20, 120, (30, 2)), columns=["y", "x"])
    frame = frame.assign(t=np.delete(np.arange(90, 122), [4, 9]))[::-1]
    for call in (
        lambda d: ss.fit_regression("y ~ x + I(x * x)", data=d, errors="ar1"),
        lambda d: ss.fit_regression(d["y"], d[["x"]], time=d["t"], diff=1),
        lambda d: ss.fit_vma(d),
        lambda d: ss.fit_ar1_panel(d[["y", "x"]]),
    ):
        np.testing.assert_allclose(call(frame.astype(dtype)).params, call(frame).params, atol=1e-8)
