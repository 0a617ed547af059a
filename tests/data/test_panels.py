"""Every form of a panel and of its regressors gives one run of observations."""

import numpy as np
import pandas as pd
import pytest

from shortseries.data.panels import panel_data
from shortseries.exceptions import InputError

VALUES = np.array([[1.0, 2, 3], [4, 5, 6]])
IDS, YEARS = pd.Index(["a", "b"], name="land"), pd.Index([2001, 2002, 2003], name="year")
WIDE = pd.DataFrame(VALUES, IDS, YEARS)
STACKED = WIDE.stack()
LONG = STACKED.rename("y").reset_index()
BY_ID, BY_TIME, BY_BOTH = [7, 7, 7, 8, 8, 8], [7, 8, 9, 7, 8, 9], [1, 2, 3, 4, 5, 6]

FORMS = {
    "array": lambda: panel_data(VALUES),
    "array without a time": lambda: panel_data(VALUES, time=False),
    "array with times": lambda: panel_data(VALUES[:, ::-1], time=[3, 2, 1]),
    "lists": lambda: panel_data(VALUES.tolist()),
    "plain series": lambda: panel_data([pd.Series(row) for row in VALUES]),
    "dated series": lambda: panel_data([WIDE.iloc[0][::-1], WIDE.iloc[1]]),
    "dict": lambda: panel_data({name: row[::-1] for name, row in WIDE.iterrows()}),
    "wide": lambda: panel_data(WIDE.iloc[:, ::-1].rename_axis(columns=None)),
    "stacked": lambda: panel_data(STACKED[::-1]),
    "stacked frame": lambda: panel_data(STACKED.to_frame("y")),
    "stacked with more": lambda: panel_data(STACKED.to_frame("y").assign(z=0)[["z", "y"]], y="y"),
    "time outermost": lambda: panel_data(STACKED.swaplevel()),
    "both levels times": lambda: panel_data(STACKED.rename_axis(["week", "year"])),
    "unnamed levels": lambda: panel_data(STACKED[::-1].rename_axis([None, None])),
    "long": lambda: panel_data(LONG[::-1], y="y", identifier="land"),
    "long without a time": lambda: panel_data(LONG[["land", "y"]], y="y", identifier="land"),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_of_a_panel(form):
    panels = FORMS[form]()
    assert panels.values.tolist() == [BY_BOTH]
    assert panels.series.tolist() == [0, 0, 0, 1, 1, 1]
    assert panels.places.tolist() == [0, 1, 2, 0, 1, 2]
    assert (panels.x.tolist(), panels.names, panels.batch) == ([[1]] * 6, ["mu"], None)


def test_labels_and_notes_come_with_the_panel():
    for form in ("dict", "stacked", "long"):
        assert FORMS[form]().timeline.given.name == "year"
    assert FORMS["stacked"]().ids.name == "land"
    assert (FORMS["stacked"]().name, panel_data(STACKED.rename("y")).name) == ("x", "y")
    assert "Rows were put in order" in FORMS["wide"]().notes[0]
    untimed = FORMS["long without a time"]()
    assert untimed.timeline.given.tolist() == [1, 2, 3] * 2 and "Without a time" in untimed.notes[0]


def test_values_go_back_into_the_users_layout():
    pd.testing.assert_frame_equal(panel_data(WIDE).as_given(VALUES.reshape(1, 6)), WIDE)
    assert FORMS["long"]().as_given(VALUES.reshape(1, 6)).to_dict() == STACKED.to_dict()
    batch = panel_data(np.stack([VALUES, -VALUES])[..., ::-1], time=[3, 2, 1])
    assert list(batch.batch) == [0, 1]
    np.testing.assert_array_equal(batch.as_given(batch.values), [VALUES, -VALUES])


def test_series_may_end_early_and_a_missing_value_widens_the_spacing():
    panels = panel_data([[1, 2, 3, 4], [5], [6, 7]])
    assert panels.places.tolist() == [0, 1, 2, 3, 0, 0, 1]
    observed = panels.values[0] != 2
    assert panels.spacing(observed).tolist() == [np.inf, 2, 1, np.inf, np.inf, 1]


@pytest.mark.parametrize(
    ("exog", "x"),
    [
        (VALUES, BY_BOTH),
        (VALUES[..., None], BY_BOTH),
        ([7, 8, 9], BY_TIME),
        ([[7, 8, 9]], BY_TIME),
        ([[7], [8]], BY_ID),
        ([[1, 2, 3], [4, 5]], [1, 2, 3, 4, 5, np.nan]),
        (np.ma.masked_equal(VALUES, 6), [1, 2, 3, 4, 5, np.nan]),
        (WIDE.iloc[::-1, ::-1], BY_BOTH),
        (pd.DataFrame(VALUES), BY_BOTH),
        (pd.DataFrame([[7, 8, 9]], columns=YEARS), BY_TIME),
        (pd.DataFrame({"size": [8, 7]}, IDS[::-1]), BY_ID),
        (pd.DataFrame([[7]]), [7] * 6),
        (pd.Series([7]), [7] * 6),
        (pd.Series([7, 8]), BY_ID),
        (pd.Series([7, 8, 9]), BY_TIME),
        (pd.Series([9, 8, 7], list("cba")), BY_ID),
        (pd.Series([9, 8, 7, 6], [2003, 2002, 2001, 2000]), BY_TIME),
        (pd.Categorical(list("uvv")), [0, 1, 1, 0, 1, 1]),
        (pd.DataFrame([[7, 7, 7], [8, 8, 8]], dtype="category"), [0, 0, 0, 1, 1, 1]),
    ],
)
def test_a_regressor_may_vary_by_series_by_time_or_by_both(exog, x):
    np.testing.assert_array_equal(panel_data(WIDE, exog).x, np.c_[np.ones(6), x])


def test_several_regressors_keep_their_names_or_are_numbered():
    traits = pd.DataFrame({"u": [7, 8], "v": [1, 0]}, IDS)
    assert panel_data(WIDE, traits).names == ["mu", "u", "v"]
    stacked = panel_data(WIDE, np.dstack([VALUES, -VALUES]))
    assert (stacked.names, stacked.x[-1].tolist()) == (["mu", "x1", "x2"], [1, 6, -6])
    assert panel_data(VALUES, pd.DataFrame(VALUES, columns=list("uvw"))).x[:, 1].tolist() == BY_BOTH


SQUARE = pd.DataFrame(VALUES[:, :2], pd.Index([1, 2], name="id"), pd.Index([1, 2], name="t"))


@pytest.mark.parametrize(
    ("panel", "exog", "x"),
    [
        (SQUARE, pd.Series([7, 8], [1, 2]), [7, 8, 7, 8]),
        (SQUARE, pd.Series([7, 8], SQUARE.index), [7, 7, 8, 8]),
        (SQUARE, pd.Series([8, 7], SQUARE.columns[::-1]), [7, 8, 7, 8]),
        (VALUES[:, :2], pd.Series([7, 8]), [7, 8, 7, 8]),
        (WIDE.iloc[:, :2].reset_index(drop=True), pd.Series([7, 8]), [7, 8, 7, 8]),
        (WIDE.reset_index(drop=True), pd.Series([7, 8, 9, 9]), BY_ID),
        (VALUES, pd.Series([7, 8], ["u", "v"]), BY_ID),
        (VALUES[:, :2], pd.Series([7, 8], ["u", "v"]), [7, 8, 7, 8]),
    ],
)
def test_a_series_that_could_go_either_way_is_by_time_unless_its_labels_say(panel, exog, x):
    assert panel_data(panel, exog).x[:, 1].tolist() == x


@pytest.mark.parametrize(
    ("x", "options", "message"),
    [
        ([1.0, 2.0], {}, "x must be a panel"),
        ([1.0, 2.0], {"time": [1, 2]}, "x must be a panel"),
        ([], {}, "x must be a panel"),
        ({}, {}, "x must hold only real numbers"),
        (np.empty((2, 0)), {}, "x must be a panel"),
        ([[], []], {}, "x has no observations"),
        ([[1], [2, np.inf]], {}, r"series 1 of x has an infinite value at position \[1\]"),
        (WIDE.replace(6, np.inf), {}, r"position \[1, 2\] \(label b\)"),
        (LONG, {}, "x looks long"),
        (pd.DataFrame({"t1": [1], "t2": [2], "size": [7]}), {}, "Pass only the times' columns"),
        (LONG, {"y": "y"}, "needs both y= and id=; the columns are: land, year, y"),
        (LONG, {"identifier": "land"}, "needs both"),
        (VALUES, {"y": "y", "identifier": "land"}, "needs both y= and id=$"),
        (LONG.replace("b", None), {"y": "y", "identifier": "land"}, "no label at position 3"),
        (LONG, {"y": "y ~ year - 1", "identifier": "land"}, "always has the mean"),
        (WIDE, {"exog": "size"}, "needs a long frame"),
        (WIDE, {"exog": [7, 8]}, r"has shape \(2,\)"),
        (WIDE, {"exog": pd.Series([7, 8, 9, 9])}, "has 4 times, but 3 are needed"),
        (WIDE, {"exog": WIDE[:1]}, "no row labelled b"),
        (WIDE, {"exog": pd.Series([7, 8], ["a", "a"])}, "more than one row labelled a"),
        (SQUARE, {"exog": pd.Series([7, 8], [2, 1])}, "by series or by time"),
    ],
)
def test_a_panel_that_cannot_be_right_is_refused(x, options, message):
    with pytest.raises(InputError, match=message):
        panel_data(x, **options)


def test_labels_that_look_alike_are_two_series_only_if_they_share_a_time():
    def read(ids, times):
        frame = pd.DataFrame({"id": ids.split(), "t": times, "y": 1.5})
        return panel_data(frame, y="y", identifier="id", time="t")

    assert len(read("Ann ann ann", [1, 1, 2]).ids) == len(read("Ann Bo Bo", [1, 2, 3]).ids) == 2
    with pytest.raises(InputError, match="id, position 2: 'ann' and 'Ann' could be one series"):
        read("ann ann Ann", [1, 2, 3])


FUTURE = pd.DataFrame(
    {"land": list("bbaac"), "year": [2005, 2004] * 2 + [2004], "z": [4, 3, 2, 1, 0]}
)


def with_z(*more):
    return panel_data(LONG.assign(z=BY_BOTH), ["z", *more], y="y", identifier="land", time="year")


@pytest.mark.parametrize(
    "exog",
    [
        FUTURE,
        FUTURE.set_index(["land", "year"]),
        pd.concat([FUTURE, FUTURE.assign(year=1999), FUTURE.assign(land="d")]),
        pd.DataFrame([[2, 1], [4, 3]], IDS, [2005, 2004]),
        [[1, 2], [3, 4]],
    ],
)
def test_future_regressors_are_matched_by_series_and_time(exog):
    assert with_z().future_x(2, exog).tolist() == [[1, 1], [1, 2], [1, 3], [1, 4]]


def test_a_long_panel_may_take_values_as_regressors_and_its_id_from_either_level():
    found = panel_data(LONG, {"z": BY_TIME}, y="y", identifier="land")
    assert found.x[:, 1].tolist() == BY_TIME
    found = panel_data(STACKED.swaplevel().to_frame("y"), identifier="land", time="year")
    assert found.values.tolist() == [BY_BOTH]


def test_a_time_that_is_a_regressor_goes_on_by_itself():
    assert with_z("year").future_x(1, {"z": [[7], [8]]}).tolist() == [[1, 7, 2004], [1, 8, 2004]]


def test_a_lag_in_a_panels_future_reaches_back_to_each_series_last_value():
    panels = panel_data(LONG.assign(z=BY_BOTH), y="y ~ lag(z)", identifier="land")
    assert panels.future_x(2, FUTURE)[:, 1].tolist() == [3, 1, 6, 3]


@pytest.mark.parametrize(
    ("exog", "message"),
    [
        (FUTURE[1:], "no row for b at 2005"),
        (pd.concat([FUTURE, FUTURE[2:3]]), "more than one row for some land and year"),
        ({"w": [1, 2], "v": [1, 2]}, "no column is called 'z'"),
    ],
)
def test_future_regressors_that_do_not_match_are_refused(exog, message):
    with pytest.raises(InputError, match=message):
        with_z().future_x(2, exog)
