"""From a config's block to its cells and their words, or to a refusal."""

import numpy as np
import pytest
from replication.studies.in_process import cells_of, custom, drawn

from shortseries.exceptions import InputError
from shortseries.montecarlo.blocks import block_size
from shortseries.replication.studies.contract import SCALAR_MODELS, VECTOR_MODELS
from shortseries.replication.studies.custom.design import Design

PANEL = {"model": "panel", "estimators": ["exact"]}
VMA = {"model": "vma", "grid": {"scale": [1]}, "estimators": ["dr"]}
VMA |= {"ma": [[[0.5, 0], [0, 0.5]]], "sigma": [[1, 0], [0, 1]]}
GENERATED = {"generator": "mine:draw", "grid": {"phi": [0.5]}, "estimators": ["mine:fit"]}
CALIBRATED = {"method": "rmele", "inference": "calibrated"}
ONE_ARMA = {"grid": {"arma": [{"ma": [0.5]}]}}
INTERVALS = {"intervals": {}}


@pytest.fixture
def build(tmp_path):
    (tmp_path / "mine.py").touch()
    (tmp_path / "x.csv").write_text("x,time\n" + "".join(f"{t * t},{t}\n" for t in range(22)))
    return lambda **changes: custom(tmp_path, **changes)


def design(**settings):
    return {"designs": {"d": settings}}


def methods(*entries):
    return {"estimators": list(entries)}


def arma(**model):
    return {"grid": {"arma": [{"ar": [0.5]}, model]}}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"length": 4}, "length: applies only to model panel"),
        ({"model": "vma"}, "ma: is needed for model vma"),
        (VMA | {"sigma": [[1]]}, "ma: every matrix must be 1 by 1"),
        (INTERVALS | {"measures": []}, "intervals: cannot be used together with measures"),
        ({"innovations": {"distribution": "t", "df": 2}}, "innovations.df: "),
        ({"grid": {"ar1": [0], "scale": [1]}}, "grid.scale: model regression takes"),
        ({"grid": {"walk": [0]}}, "grid.walk: .* needs intervals"),
        ({"grid": {"noisy_walk": [1]}}, "grid.noisy_walk: .* needs intervals"),
        (
            {"estimators": [{"method": "mle", "noise": False}]},
            "estimators: noise is for calibrated",
        ),
        (arma(ar=[0.9995]), "grid.arma.1: is not stationary"),
        (arma(ma=[1.001]), "grid.arma.1: is not invertible"),
        (arma(diff=1), "grid.arma.1: needs at least one"),
        (arma(seasonal_ma=[0.5]), "grid.arma.1: .*period"),
        (GENERATED | {"grid": {"phi": [0], "n": [1]}}, "grid.n: this name is taken"),
        (GENERATED | {"grid": {"scale": [1]}}, "grid.scale: the first key is scale for model vma"),
        (GENERATED | {"grid": {"exact": [1]}}, "grid.exact: the first key names files"),
        (GENERATED | {"grid": {"phi": [0, True]}}, "grid.phi: .* needs numbers"),
        (GENERATED | methods("mle"), "estimators: mle needs errors"),
        (GENERATED | design(errors="ar2"), "designs.d.errors: must have one parameter"),
        (GENERATED | methods({"method": "mle", "errors": "iid"}), "estimators: must have one"),
        (design(errors="ma1"), "designs.d.errors: .* needs intervals"),
        (INTERVALS | design(errors="white"), "designs.d.errors: 'white' is not one of"),
        (methods("exact"), "estimators: 'exact' is neither"),
        (methods("mle", {"method": "reml", "name": "mle"}), "estimators: two are called mle"),
        (methods({"method": "mle", "arguments": {}}), "estimators: arguments are for your own"),
        (methods({"method": "mine:fit", "errors": "ar1"}), "estimators: errors is for our"),
        (VMA | {"inference": "averaged"}, "estimators: dr has no averaged inference"),
        (
            PANEL | {"inference": "averaged"} | methods("conditional"),
            "estimators: conditional has no",
        ),
        (PANEL | {"inference": "calibrated"}, "estimators: calibrated inference is for"),
        (methods(CALIBRATED | {"errors": "ma1"}), "estimators: calibrated inference is for"),
        (
            methods(CALIBRATED) | {"grid": {"ma1": [0]}},
            "estimators: rmele_calibrated is calibrated",
        ),
        (design(columns=["x"]), "designs.d.columns: needs a file"),
        (design(file="x.csv") | {"intervals": {"forecast": 3}}, "designs.d: .* design needs 23"),
        (design(file="x.csv", trend="ct"), "designs.d: .*column time: collinear"),
        (design(interruption=1), "designs.d.interruption: .* when n = 20"),
        (design(interruption=0.95), "designs.d.interruption: .* when n = 20"),
        (INTERVALS | design(trend="n"), "designs.d: has no coefficient"),
        (INTERVALS | {"grid": {"walk": [0]}}, "designs.constant: has no coefficient"),
        ({"seconds_per_fit": {"mle": 1}}, "seconds_per_fit.mle: is not one of"),
        ({"measures": ["mae"]}, "measures: 'mae' is neither"),
        ({"measures": ["mine:rmse_ar1"]}, "measures: the name rmse_ar1 is taken"),
        ({"measures": ["mine:mae", "mine:mae"]}, "measures: the name mae is taken"),
        ({"inputs": ["nowhere"]}, "inputs: nowhere is not in"),
    ],
)
def test_a_wrong_setting_is_refused_by_its_key(build, change, message):
    with pytest.raises(InputError, match=f"^{message}"):
        build(**change)


@pytest.mark.parametrize(
    "change",
    [
        {"innovations": {"distribution": "t", "df": 2.1}},
        {"innovations": {"distribution": "skewed", "df": 1}},
        {"grid": {"arma": [{"ar": [0.998], "ma": [1]}]}},
        GENERATED | {"grid": {"ma1": [0]}} | methods("mle"),
        GENERATED | design(errors="ma1") | methods("mle"),
        GENERATED | methods({"method": "mle", "errors": "ar1"}),
        GENERATED | PANEL,
        GENERATED | VMA,
        VMA | {"inference": "plugin"},
        PANEL | {"inference": "averaged"},
        methods(CALIBRATED),
        INTERVALS | methods(CALIBRATED | {"errors": "ar1"}) | {"grid": {"ma1": [0]}},
        design(interruption=2),
        design(interruption=0.9),
        design(file="x.csv", columns=["x"], trend="ct", sizes=[22]),
        design(trend="n"),
        INTERVALS,
        INTERVALS | design(trend="ct") | {"grid": {"walk": [0]}},
        INTERVALS | design(trend="n", file="x.csv"),
        INTERVALS | design(trend="n", interruption=0.5),
        design(trend="n", file="x.csv") | {"intervals": {"forecast": 2}},
        design(trend="n") | {"intervals": {"forecast": 1}},
    ],
)
def test_a_setting_just_within_the_rules_gives_its_one_cell(build, change):
    assert [cell.replications for cell in cells_of(build(**change))] == [100]


def test_there_is_a_cell_for_each_process_design_size_and_value_in_rising_order(build):
    designs = {"a": {}, "b": {"sizes": [9], "errors": {"ma1": "ar1"}}}
    study = build(
        grid={"ma1": [0.5, -0.5], "ar1": [0]}, sizes=[30, 20], designs=designs, **INTERVALS
    )
    places = [("a", 30), ("a", 20), ("b", 9)]
    for process, values in (("ma1", (-0.5, 0.5)), ("ar1", (0,))):
        keys = [(c.key["design"], c.key["n"], c.key["parameter"]) for c in study.groups[process]]
        assert keys == [(*place, value) for place in places for value in values]
    fitted = [cell.estimate.keywords["design"].errors for cell in cells_of(study)]
    assert fitted == [None] * 4 + ["ar1"] * 2 + [None] * 3


def test_a_generator_gets_every_combination_and_an_arma_model_is_numbered_from_1(build):
    grid = {"phi": [1, 0], "law": ["t", "normal"], "df": [3]}
    keys = [
        (c.key["parameter"], c.key["arguments"])
        for c in build(**GENERATED | {"grid": grid}).groups["phi"]
    ]
    assert keys == [(phi, {"law": law, "df": 3}) for law in ("t", "normal") for phi in (0, 1)]
    models = [{"ar": [0.5]}, {"ma": [0.2]}, {"ar": [0.1]}]
    keys = [(c.key["parameter"], c.key["arma"]) for c in cells_of(build(grid={"arma": models}))]
    assert keys == list(enumerate(models, 1))


@pytest.mark.parametrize(
    ("change", "shape", "block", "unused"),
    [
        ({}, (20,), 500, VECTOR_MODELS),
        ({"intervals": {"forecast": 3}}, (23,), 500, VECTOR_MODELS),
        (ONE_ARMA, (20,), 500, VECTOR_MODELS),
        (PANEL, (20, 5), 500, VECTOR_MODELS),
        (PANEL | {"length": 3}, (20, 3), 500, VECTOR_MODELS),
        (VMA, (20, 2), 50, SCALAR_MODELS),
    ],
)
def test_a_cell_states_its_size_and_keeps_the_blocks_of_its_streams(
    build, change, shape, block, unused
):
    study = build(**change)
    (cell,) = cells_of(study)
    assert (drawn(cell, 1).shape[1:], cell.numbers) == (shape, np.prod(shape))
    assert (block_size(cell.numbers, cell.largest_block), study.unused) == (block, unused)
    assert 1e-5 < cell.seconds < 0.1


@pytest.mark.parametrize(
    ("change", "values", "seconds"),
    [({}, 60, 1.5e-5), (PANEL, 100, 3e-5), (VMA, 250, 0.02), (ONE_ARMA, 200, 0.05)],
)
def test_the_cost_of_a_fit_grows_only_beyond_the_usual_size(build, change, values, seconds):
    costs = [cell.seconds for cell in cells_of(build(sizes=[10, values, 3 * values], **change))]
    assert costs == pytest.approx([seconds, seconds, 3 * seconds])


@pytest.mark.parametrize(("stated", "costs"), [(2, [2, 2]), ({"other": 3}, [None, 3])])
def test_a_users_functions_have_their_names_arguments_and_stated_costs(build, stated, costs):
    other = {"method": "mine:fit", "name": "other", "arguments": {"k": 2}}
    study = build(
        seconds_per_fit=stated, measures=["model_se", "mine:mae"], **methods("mine:fit", other)
    )
    (cell,) = cells_of(study)
    assert [(user.name, user.arguments) for user in cell.users] == [
        ("fit", {}),
        ("other", {"k": 2}),
    ]
    assert [user.seconds for user in cell.users] == costs
    assert (cell.estimate, [function.name for function in cell.measures]) == (None, ["mae"])
    words = {"fit": "your own function", "other": "your own function, with k = 2"}
    assert study.facts["estimators"] == words


@pytest.mark.parametrize(
    ("entry", "words", "is_careful"),
    [
        ({"method": "mle"}, "maximum likelihood", False),
        ({"method": "mine:fit"}, "your own function", False),
        ({"method": "rmele"}, "the residuals' likelihood", True),
        ({"method": "rmele", "errors": "iid"}, "ordinary least squares", False),
        ({"method": "rmele", "inference": "plugin"}, "the error parameters as known", False),
        ({"method": "mle", "errors": "ma1"}, "likelihood, with ma1 errors", False),
        (CALIBRATED | {"errors": "ar1"}, "tuned by simulation and ar1 errors", True),
    ],
)
def test_each_method_is_put_in_words_and_is_careful_if_it_allows_for_theta(
    build, entry, words, is_careful
):
    study = build(**INTERVALS, **methods(entry | {"name": "it"}))
    assert study.facts["estimators"]["it"].endswith(words)
    assert study.judge.keywords["careful"] == (["it"] if is_careful else [])


@pytest.mark.parametrize(
    ("settings", "words", "is_strained"),
    [
        ({}, "a constant", False),
        ({"innovations": {"distribution": "t", "df": 5}}, "a constant", False),
        ({"trend": "n", "file": "x.csv"}, "no constant, regressors from a file", False),
        ({"interruption": 0.25}, "a constant, an interruption after 25% of the times", False),
        ({"interruption": 8}, "a constant, an interruption after 8 times", False),
        ({"errors": "ma1"}, "a constant, ma1 fitted to ar1", True),
        (
            {"innovations": {"distribution": "normal", "df": 3}},
            "a constant, normal innovations",
            True,
        ),
        (
            {"innovations": {"distribution": "skewed"}},
            "a constant, skewed innovations on 4 degrees of freedom",
            True,
        ),
    ],
)
def test_each_design_is_put_in_words_and_is_strained_by_another_model_or_law(
    build, settings, words, is_strained
):
    study = build(innovations={"distribution": "t"}, **INTERVALS, **design(**settings))
    assert study.facts["designs"] == {"d": words}
    assert study.judge.keywords["strained"] == (["d"] if is_strained else [])


@pytest.mark.parametrize(("given", "before"), [(None, None), (0.25, 5), (0.49, 10), (1, 1), (7, 7)])
def test_an_interruption_is_a_share_of_the_series_or_a_number_of_times(given, before):
    assert Design(interruption=given).before(20) == before
