"""Run a command on some text, and get what it prints, its report or its refusal."""

import json
from unittest import mock

import pytest
from click.testing import CliRunner

from shortseries.cli.main import main
from shortseries.cli.report import Report


def invoke(words, text=None):
    return CliRunner().invoke(main, words.split(), input=text, catch_exceptions=False)


def report_of(words, text=None):
    with mock.patch.object(Report, "deliver", autospec=True) as deliver:
        result = invoke(words, text)
    assert result.exit_code == 0, result.output
    return deliver.call_args.args[0]


def json_of(report):
    return json.loads(report.as_json())


def notes_of(report):
    return "\n".join(report.notes)


def refusal(words, text=None):
    result = invoke(words, text)
    assert (result.exit_code, result.stdout) == (2, ""), result.output
    return result.stderr


def assert_is_fit(found, fit):
    """Hold a fit in the JSON against the library's."""
    assert (found["nobs"], found["status"]) == (fit.nobs, fit.status)
    for name in ("llf", "aic", "bic", "aicc"):
        assert found[name] == near(getattr(fit, name))
    for name in ("params", "bse", "pvalues"):
        assert list(found[name].values()) == list(map(near, getattr(fit, name)))
    assert list(found["conf_int"].values()) == [
        list(map(near, limits)) for limits in fit.conf_int().to_numpy()
    ]


def assert_is_forecast(records, table):
    for name in ("mean", "se", "lower", "upper"):
        assert [row[name] for row in records] == list(map(near, table[name]))


def near(value):
    return pytest.approx(value, rel=1e-5, abs=1e-9) if abs(value) < float("inf") else None
