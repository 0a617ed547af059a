"""What a vector MA counts as its sample, and how much work it takes on."""

import numpy as np
import pytest

import shortseries as ss
from shortseries.models.vma import maximisation as exact

Z = np.random.default_rng(3).normal(size=(50, 2))


def test_empty_rows_count_for_nothing():
    padded = np.vstack([Z, np.full((25, 2), np.nan)])
    found, right = ss.fit_vma(padded), ss.fit_vma(Z)
    assert found.nobs == 50
    np.testing.assert_allclose([found.bic, found.aicc], [right.bic, right.aicc], rtol=1e-7)
    np.testing.assert_allclose(found.bse, right.bse, rtol=1e-3)
    batch = ss.fit_vma([padded, np.vstack([Z, Z[:25]])])
    assert list(batch.nobs) == [50, 75]
    assert batch.bic[0] == pytest.approx(right.bic)


def test_a_search_that_would_take_too_long_is_refused(monkeypatch):
    monkeypatch.setattr(exact, "_MOST_WORK", 2000)
    with pytest.raises(ss.InputError, match="limit of work"):
        ss.fit_vma(Z)
    assert ss.fit_vma(Z, method="hr").status == "ok"
