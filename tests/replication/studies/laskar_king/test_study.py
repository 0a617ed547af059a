"""Laskar and King's cells, regressors and searches, and the rows of each table and figure."""

from dataclasses import replace
from hashlib import sha256
from itertools import product

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from replication.studies.in_process import assert_says, drawn, paper, values_by

import shortseries as ss
from shortseries.exceptions import InputError
from shortseries.locations import PACKAGE
from shortseries.replication.studies.laskar_king import reconstruction, simulation, summary
from shortseries.replication.studies.laskar_king.design import ESTIMATORS, MOMENTS, VARIANTS
from shortseries.replication.studies.laskar_king.reconstruction import Criteria, newton_search
from shortseries.replication.studies.laskar_king.regressors import download_spirits, regressors
from shortseries.replication.summaries import Quantity, where
from shortseries.status import Status

STUDY = paper("laskar_king")
EXAMPLE, MECHANISM = STUDY.groups["example"]
X3 = {"design": "X3", "n": 30, "theta": 0.4}


def design_of(cells):
    return [(cell.key, cell.replications, cell.fixed) for cell in cells]


def test_each_table_has_five_designs_and_the_large_run_those_that_are_the_papers_own():
    def cells(thetas, designs, *run):
        places = product(thetas, designs, (30, 60))
        return [({"design": f"X{d}", "n": n, "theta": theta}, *run) for theta, d, n in places]

    for number, theta in enumerate((0, 0.4, -0.4), 1):
        assert design_of(STUDY.groups[f"theta{number}"]) == cells([theta], "12345", 2000, False)
    large = paper("laskar_king", precision=2).groups["large"]
    assert design_of(large) == cells((0, 0.4, -0.4), "345", 20_000, True)
    assert [cell.stream for cell in large] == [{"shocks": 60}] * 18
    assert design_of([EXAMPLE, MECHANISM, *STUDY.groups["long"]]) == [
        (X3 | {"example": True}, 1, True),
        (X3 | {"mechanism": True}, 2000, False),
        (X3 | {"n": 300}, 1000, False),
    ]
    assert paper("laskar_king", replications=2).groups["long"][0].replications == 2


@pytest.fixture
def own_data(tmp_path):
    values = np.random.default_rng(0).integers(100, size=(170, 2))
    pd.DataFrame(values, columns=["a", "b"]).to_csv(tmp_path / "own.csv", index=False)
    return values, {"folders": [tmp_path], "regressors": {"X1": {"file": "own.csv"}}}


def test_a_design_stands_in_until_its_data_is_given(own_data):
    values, settings = own_data
    assert STUDY.facts["stand_ins"] == ["X1", "X2"]
    assert_says(STUDY.artefacts["table3"].caption, "θ = −0.4.", "† Stand-in")
    study = paper("laskar_king", download_spirits=True, sizes=[69], **settings)
    assert study.facts["stand_ins"] == [] and "†" not in study.artefacts["table4"].caption
    first, second, *_ = study.groups["large"]
    assert (first.downloads, second.downloads) == ({}, {"real": "spirits"})
    assert_allclose(regressors("X1", 69, first.estimate.keywords["real"]), values[:69])
    assert paper("laskar_king", sizes=[168], **settings).facts["stand_ins"] == ["X2"]
    assert paper("laskar_king", sizes=[168], designs=["X3"]).facts["stand_ins"] == []


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"sizes": [168]}, "X1 has only 167 quarters"),
        ({"sizes": [70], "download_spirits": True}, "only 69 years"),
        ({"regressors": {"X2": {"file": "own.csv"}}, "download_spirits": True}, "choose one"),
    ],
)
def test_settings_that_the_data_cannot_meet_are_refused(own_data, tmp_path, change, message):
    with pytest.raises(InputError, match=message):
        paper("laskar_king", folders=[tmp_path], **change)


def test_the_regressors_are_a_trend_its_square_seasons_or_changes_and_their_lags():
    assert regressors("X3", 3, None) is None
    assert regressors("X5", 3, None).tolist() == [[1], [2], [3]]
    assert regressors("X2", 3, None).tolist() == [[1, 1], [2, 4], [3, 9]]
    assert_allclose(regressors("X4", 8, None), np.tile(np.eye(4, 3), (2, 1)))
    changes = pd.read_csv(PACKAGE / "datasets" / "us_macro.csv").iloc[:, -2:].diff()
    longest = pd.concat([changes, changes.shift()], axis=1).dropna()
    assert paper("laskar_king", sizes=[len(longest)]).facts["sizes"] == [167]
    for n in (30, 167):
        assert_allclose(regressors("X1", n, None), longest[:n])


def test_the_spirits_data_is_read_by_column_and_only_if_it_is_the_pinned_file(tmp_path):
    source, path = tmp_path / "spirits.dat", tmp_path / "spirits.csv"
    source.write_text("From 1870 to 1938\n" + " ".join(map(str, range(3 * 69))))
    pinned = {"url": source.as_uri(), "sha256": sha256(source.read_bytes()).hexdigest()}
    download_spirits(path, **pinned)
    assert regressors("X2", 2, path).tolist() == [[69, 138], [70, 139]]
    source.write_text("Other data")
    with pytest.raises(InputError, match="not the pinned"):
        download_spirits(path, **pinned)
    source.unlink()
    with pytest.raises(InputError, match="could not download"):
        download_spirits(path, **pinned)


def test_only_the_papers_own_designs_get_every_search_and_only_aml_the_wall():
    stand_in, own = STUDY.groups["theta2"][0], STUDY.groups["theta2"][4]
    y = drawn(own, 60)
    found, plain = own.estimate(y), Criteria.of(y, None)
    assert "ML1 bounded" not in stand_in.estimate(y[:2])
    assert [name for name in found if name.endswith(" search")] == ["AML1 search", "AML2 search"]
    for name, method in ESTIMATORS.items():
        criteria = replace(plain, method=method, wall=1.7 if name.startswith("AML") else 0)
        searched = newton_search(criteria).estimates
        assert_allclose(found[f"{name} reconstructed"], searched)
        statuses = np.array(list(Status))[found[f"{name} reconstructed.status"]]
        assert list(statuses) == list(np.where(abs(searched) > 0.99989, "boundary", "ok"))
    assert_allclose(found["AML2 search"], found["ML2 reconstructed"], atol=1e-6)
    assert_allclose(found["MLE bounded"], np.clip(found["MLE"], -0.99, 0.99), atol=1e-6)
    assert found["MLE bounded"].min() < 0.4 < found["MLE bounded"].max() == pytest.approx(0.99)


def test_a_search_that_runs_out_of_moves_has_not_converged(monkeypatch):
    monkeypatch.setattr(reconstruction, "MOST_MOVES", 1)
    found = simulation.estimate(drawn(EXAMPLE, 3), design="X3", real=None)
    assert list(found["MLE reconstructed.status"]) == [Status.NOT_CONVERGED.code] * 3


def spread_evenly(names, count=20_000):
    return {name: np.linspace(-1, 1, count) for name in names}


def test_a_table_cell_predicts_every_variant_and_a_large_cell_keeps_its_runs_at_scale_1(
    monkeypatch,
):
    monkeypatch.setattr(summary, "ESTIMATORS", ["AML1", "MLE"])
    names = [f"{name}{end}" for name in ESTIMATORS for end in ("", " bounded", " reconstructed")]
    results = spread_evenly(names) | {"AML1 search": np.linspace(0, 1, 20_000)}
    found = list(STUDY.groups["theta2"][4].predict(results))
    assert {(p["run"], p.scale, p.resampled) for p in found} == {("tables", 1, None)}
    biases = values_by(where(found, estimator="AML1", statistic="bias"), "variant")
    assert biases == pytest.approx(dict.fromkeys(VARIANTS, -0.4) | {"search": 0.1})
    # Clipped at c, a uniform variable has the variance c² − 2c³/3.
    (clipped,) = where(found, estimator="MLE", statistic="sd", variant="clipped")
    assert clipped.value == pytest.approx((0.62**2 - 2 * 0.62**3 / 3) ** 0.5, rel=1e-3)

    results = {name: np.random.default_rng(0).uniform(-1, 1, 20_000) for name in names}
    large = where(STUDY.groups["large"][6].predict(results), estimator="MLE", variant="rule")
    assert [p.resampled is None for p in large] == [False] * 5 + [True] * 5
    assert len(large[0].resampled) == 10_000
    for each in where(large, statistic=("bias", "sd", "kurtosis")):
        assert_allclose([each.below[0], each.above[0]], each.mcse * 11**0.5, rtol=0.2)


def test_the_criteria_are_traced_from_0_across_the_interval_and_digit_by_digit_towards_1():
    y = drawn(EXAMPLE, 1)
    rows = STUDY.artefacts["criterion"].select(list(EXAMPLE.summarise(EXAMPLE.estimate(y))))
    assert {row["series"] for row in rows} == {"ML2", "CML2", "MLE"}
    across, approach = (
        values_by(where(rows, series="ML2", panel=p), "x") for p in ("across", "approach")
    )
    assert_allclose(list(across), -np.cos(np.arange(1, 200) * np.pi / 200), atol=1e-12)
    assert list(approach) == [quarters / 4 for quarters in range(2, 29)]
    at_0, at_09, last = np.ravel(
        ss.fit_regression(y, method="mml2").criterion([0, 0.9, max(across)])
    )
    assert (approach[1], across[max(across)]) == pytest.approx((at_09 - at_0, last - at_0))
    # The information vanishes as (1 − θ)², so half its logarithm falls by log 10 a digit.
    assert approach[5] - approach[6] == pytest.approx(np.log(10), abs=1e-3)


def test_the_mechanism_follows_the_first_search_that_passes_an_interior_minimum():
    results = MECHANISM.estimate(drawn(MECHANISM, 50))
    rows = STUDY.artefacts["mechanism"].select(list(MECHANISM.summarise(results)))
    first = np.flatnonzero((results["search"] > 0.999) & (results["rule"] < 0.9))[0]
    fit = ss.fit_regression(results["y"][first], method="mml2")
    curve, path, (minimum,) = (
        where(rows, panel="path", series=s) for s in ("criterion", "path", "minimum")
    )
    assert (path[0].x, path[-1].x, minimum.x) == pytest.approx((0.1, 0.9999, fit.params["ma.L1"]))
    assert -0.5 < curve[0].x < 0 and curve[-1].x == 0.9999
    heights = np.ravel(fit.criterion([0, *(row.x for row in curve + path)]))
    assert_allclose([row.value for row in curve + path], heights[1:] - heights[0], atol=1e-5)
    for series in ("rule", "search", "reconstructed"):
        counts, _ = np.histogram(results[series], np.linspace(-1.025, 1.025, 42))
        bins = values_by(where(rows, panel="estimates", series=series), "x")
        assert bins == pytest.approx({step / 20: 2 * counts[step + 20] for step in range(-20, 21)})
    assert results["reconstructed"].max() < 0.9


def test_a_search_that_ends_on_the_bound_beside_the_rules_estimate_is_not_the_example():
    results = {"y": drawn(MECHANISM, 3), "search": np.array([0.9999, 0.5, 0.9999])}
    results |= dict.fromkeys(("rule", "reconstructed"), np.array([0.9, 0.5, -0.3]))
    assert [row.x for row in where(MECHANISM.summarise(results), series="minimum")] == [-0.3]


@pytest.mark.parametrize(("prefix", "variant"), [("", "rule"), ("reconstructed_", "reconstructed")])
def test_a_table_has_its_variants_moments_in_the_papers_order(prefix, variant):
    names = ("n", "estimator", "statistic", "variant")
    everything = product(
        (60, 30), ("ML1", "MLE"), ("loss", *MOMENTS[::-1]), ("rule", "reconstructed")
    )
    rows = [
        Quantity({"design": "X3", **dict(zip(names, labels, strict=True))}, 0)
        for labels in everything
    ]
    moments, losses = (STUDY.artefacts[f"{prefix}table{number}"] for number in (2, 4))
    shown = list(values_by(moments.select(rows), "n", "statistic", "estimator", "variant"))
    assert shown == list(product((60, 30), MOMENTS, ("ML1", "MLE"), [variant]))
    assert losses.select(rows) == where(rows, statistic="loss", variant=variant)
    assert (moments.sources, moments.title[:7]) == (("theta2",), "Table 2")
    assert moments.reconstructs == ("table2" if prefix else None)


def test_whatever_shows_a_fitted_number_says_so():
    rebuilt = {f"reconstructed_table{number}" for number in "1234"}
    fitted = {name for name, each in STUDY.artefacts.items() if each.fitted}
    assert fitted == rebuilt | {"agreement", "sensitivity", "sensitivity_figure"}
    assert [name for name, each in STUDY.artefacts.items() if each.aside] == ["sensitivity_figure"]
    levels = {"criterion": [0, 0], "mechanism": [0, 0], "sensitivity_figure": [100]}
    for name, expected in levels.items():
        assert [panel.reference for panel in STUDY.artefacts[name].panels.values()] == expected
    assert STUDY.artefacts["sensitivity"].decimals == 0
