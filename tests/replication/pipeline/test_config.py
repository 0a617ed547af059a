import pickle
import tomllib
from importlib.metadata import distribution

import numpy as np
import pandas as pd
import pytest
import yaml
from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet
from packaging.utils import canonicalize_name

import shortseries as ss
from shortseries.locations import REFERENCE, ROOT
from shortseries.replication.pipeline.batches import minutes_for
from shortseries.replication.pipeline.config import load_config
from shortseries.replication.pipeline.invocation import Invocation, pinned_versions
from shortseries.replication.pipeline.plan import Plan
from shortseries.replication.pipeline.receipts import digest
from shortseries.replication.pipeline.reference import Reference


@pytest.mark.parametrize(
    ("config", "message"),
    [
        ({"seed": "soon"}, "seed: 'soon' is not of type 'integer'"),
        ({"precision": 0}, "precision: 0.0 is less than"),
        ({"precision": 1e6}, "over memory_limit_mb = 1000"),
        ({"only": "nobody"}, "only: there is no study 'nobody'"),
        ({"laskar_king": {"thetas": [2]}}, "laskar_king.thetas.0: "),
        (
            {"laskar_king": {"regressors": {"X1": {"file": "none.csv"}}}},
            "laskar_king.regressors.X1: none.csv",
        ),
        ({"peiris": {"parameters": [[1, 0, 1]]}}, "peiris.parameters.0.0: "),
        ({"studies": {"head_to_head": {"seconds_per_fit": {"x": 1}}}}, "seconds_per_fit.x: is not"),
        ({"flores_serrano": {"var_order": 30}}, "flores_serrano.var_order: "),
        (
            {"studies": {"head_to_head": {"estimators": ["ols"]}}},
            "studies.head_to_head.estimators: 'ols'",
        ),
    ],
)
def test_a_wrong_value_gets_one_line_that_names_it(config, message):
    with pytest.raises(ss.InputError) as caught:
        Plan(load_config(config))
    assert message in str(caught.value)
    assert "\n" not in str(caught.value)


def test_strings_from_the_command_line_become_numbers():
    assert load_config({"precision": "1", "laskar_king": {"sizes": ["30", "60"]}}) == load_config()


def test_the_pins_the_project_and_the_conda_environment_agree():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    lines = [line.split("==") for line in (ROOT / "requirements.txt").read_text().splitlines()[1:]]
    pins = {canonicalize_name(name): version for name, version in lines}
    for text in project["dependencies"] + [
        r for extra in project["optional-dependencies"].values() for r in extra
    ]:
        assert pins[canonicalize_name(Requirement(text).name)] in Requirement(text).specifier
    python, _, pip = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    assert python == project["requires-python"].replace(">", "python")
    assert pip == {"pip": ["==".join(line) for line in lines]}


@pytest.mark.parametrize("python", ["oldest", "3.12.0", "3.13.0"])
def test_every_pin_accepts_each_python_that_we_declare(python):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    python = project["requires-python"].removeprefix(">=") if python == "oldest" else python
    for line in (ROOT / "requirements.txt").read_text().splitlines()[1:]:
        name, version = line.split("==")
        installed = distribution(name)
        assert installed.version == version, f"{name} is not as pinned; run make setup"
        assert python in SpecifierSet(installed.metadata.get("Requires-Python", "")), line


def test_conda_pins_every_library_that_a_receipt_names():
    assert pinned_versions().keys() == Invocation().versions.keys()


@pytest.mark.parametrize("stated", [{}, {"seconds_per_fit": "0.4"}, {"seconds_per_fit": {"f": 30}}])
def test_a_clusters_time_limit_covers_a_users_fits(stated, tmp_path):
    (tmp_path / "slow.py").touch()
    study = {"estimators": ["slow:f", "mle"], "sizes": [20], "grid": {"ar1": None}} | stated
    plan = Plan(load_config({"studies": {"head_to_head": study}}), Invocation(directory=tmp_path))
    seconds = 30 if isinstance(stated.get("seconds_per_fit"), dict) else 0.4
    parts = [part for job, part in plan.work.items() if job.startswith("head_to_head/estimate")]
    fits = [sum(f.size for f in part if f.user) for part in parts]
    assert sum(fits) == 3 * 11 * 500
    assert all(
        60 * minutes_for(part) > 2 * seconds * n for part, n in zip(parts, fits, strict=True)
    )
    assert max(fits) <= (50 if stated else 1000)


def test_every_cell_extends_its_draws_and_every_call_survives_its_file():
    plan = Plan(load_config())
    for cell in (cells[-1] for study in plan.studies.values() for cells in study.groups.values()):
        few, more = (cell.draw(np.random.default_rng(0), count) for count in (3, 8))
        np.testing.assert_array_equal(few, more[:3])
    calls = [job.call for job in plan.jobs.values()]
    assert digest(pickle.loads(pickle.dumps(calls))) == digest(calls)
    with pytest.raises(TypeError, match="module-level function"):
        digest(lambda: None)


@pytest.mark.parametrize(("shift", "count"), [(1e-12, 0), (1e-3, 2)])
def test_a_computed_x_matches_the_reference_within_a_processors_noise(tmp_path, shift, count):
    name = "laskar_king/mechanism.csv"
    table = pd.read_csv(REFERENCE / name, dtype=str)
    row = table["series"] == "minimum"
    table.loc[row, "x"] = str(float(table.loc[row, "x"].item()) + shift)
    table.to_csv(tmp_path / "moved.csv", index=False)
    assert len(list(Reference(REFERENCE, []).drifts(name, tmp_path / "moved.csv"))) == count


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"estimators": [{"method": "mle", "errors": "ar1"}]}, "this needs intervals"),
        ({"estimators": [{"method": "mle", "inference": "exact"}]}, "estimators.0.inference"),
        ({"designs": {"X5": {"interruption": 19}}}, "under 2 times on one side when n = 20"),
        ({"intervals": {}}, "designs.none: has no coefficient and no forecast"),
    ],
)
def test_a_studys_intervals_are_checked(change, message):
    with pytest.raises(ss.InputError, match=message):
        Plan(load_config({"studies": {"head_to_head": change}}))


def test_a_study_of_intervals_measures_least_squares_as_theory_says():
    study = Plan(load_config()).studies["intervals"]
    (cell,) = [
        c
        for c in study.groups["ar1"]
        if [c.key[k] for k in ("design", "n", "parameter")] == ["interrupted", 48, 0]
    ]
    found = cell.summarise(cell.estimate(cell.draw(np.random.default_rng(0), 2000)))
    # Student's t on 44 degrees of freedom, at 3 standard errors.
    theory = {"coverage": 0.95, "width": 2.0154 / 1.96 * 0.9924, "power": 0.835}
    rows = [row for row in found if row["estimator"] == "ols"]
    assert len(rows) == 4 * 3 + 3 * 2
    assert all(abs(row.value - theory[row["statistic"]]) < 4 * row.mcse for row in rows)


@pytest.mark.parametrize(
    ("model", "message"),
    [
        ({"diff": 1}, "needs at least one coefficient"),
        ({"ar": [0.7, 0.3]}, "is not stationary"),
        ({"ma": [0.5], "seasonal_ma": [1.5], "period": 4}, "is not invertible"),
        ({"seasonal_ar": [0.5]}, "period"),
        ({"ma": [0.5], "seasonal_diff": 1}, "seasonal_diff is the period"),
    ],
)
def test_a_studys_arma_model_is_checked(model, message):
    study = {"model": "regression", "sizes": [40], "replications": 10, "estimators": ["mle"]}
    with pytest.raises(ss.InputError, match=f"studies.a.grid.arma.0: .*{message}"):
        Plan(load_config({"studies": {"a": study | {"grid": {"arma": [model]}}}}))


def test_our_walks_give_way_if_the_study_of_intervals_becomes_one_of_theta():
    def grid(**changes):
        return list(
            load_config({"studies": {"intervals": changes}})["studies"]["intervals"]["grid"]
        )

    assert grid() == ["ar1", "ma1", "walk", "noisy_walk"]
    assert grid(intervals=None) == ["ar1", "ma1"]
    assert grid(intervals=None, grid={"walk": [0]}) == ["ar1", "ma1", "walk"]
