from types import SimpleNamespace as Stub

import matplotlib.pyplot as plt
import pytest
from data.samples import PANEL, N, X, Y

import shortseries as ss
from shortseries.cautions import POINTER
from shortseries.cli.sections import data_section, estimates_section, fit_each, likelihood_section
from shortseries.display.numbers import interval_text

FITS = {method: ss.fit_regression(Y, method=method) for method in ("reml", "mle")}


def compare(asked, failing=(), cautions=None):
    def fit_by(method):
        if method in failing:
            raise ss.InputError(f"no {method}")
        return Stub(
            method=method,
            status=ss.Status.FAILED if method == "b" else ss.Status.OK,
            _describe=lambda: Stub(title="Title", notes=[]),
            _cautions=lambda alpha: (cautions or {}).get(method, []),
        )

    return fit_each("d.csv", fit_by, asked, usual=["a", "mle"], every=["a", "b", "mle"])


@pytest.mark.parametrize(
    ("asked", "failing", "fitted", "notes"),
    [
        ([], [], ["a", "mle"], []),
        (["mle", "b", "mle"], ["a"], ["mle", "b"], []),
        ([], ["a"], ["mle"], ["a was left out: no a."]),
        (["mle", "all"], ["mle"], ["a", "b"], ["mle was left out: no mle."]),
    ],
)
def test_a_method_that_was_not_named_may_be_left_out_with_a_note(asked, failing, fitted, notes):
    compared = compare(asked, failing)
    assert (list(compared.fits), compared.notes, compared.first.method) == (
        fitted,
        notes,
        fitted[0],
    )
    assert list(compared.estimated) == [method for method in fitted if method != "b"]


@pytest.mark.parametrize(
    ("asked", "failing", "cause"), [(["mle", "a"], ["a"], "no a"), ([], ["a", "mle"], "no mle")]
)
def test_a_named_method_must_work_and_if_none_does_the_plainest_says_why(asked, failing, cause):
    with pytest.raises(ss.InputError, match=rf"^d\.csv: {cause}$"):
        compare(asked, failing)


def test_a_caution_is_given_once_with_the_methods_that_it_is_about():
    cautions = {"a": ["Short.", POINTER], "mle": ["Short.", "Edge.", POINTER]}
    assert compare([], cautions=cautions).notes == ["a, mle: Short.", POINTER, "mle: Edge."]


def column(fits, method, **options):
    (table,) = estimates_section(fits, **options).tables.values()
    return list(table[method].items())


def test_a_column_has_each_estimate_its_error_and_interval_and_its_own_kind_of_likelihood():
    fit = FITS["mle"]
    rows = []
    for name, limits in fit.conf_int().iterrows():
        rows += [(name, f"{fit.params[name]:.6g}"), ("", f"({fit.bse[name]:.3g})")]
        rows += [("", interval_text(*limits))] if name != "sigma2" else []
    assert column(FITS, "mle") == [
        *rows,
        *[("log-likelihood", f"{fit.llf:.4f}"), ("AIC", f"{fit.aic:.2f}")],
        *[("restricted log-likelihood", ""), ("restricted AIC", "")],
        *[("observations", str(N)), ("status", "ok"), ("inference", "plugin")],
    ]
    reml = dict(column(FITS, "reml"))
    assert (reml["AIC"], reml["restricted AIC"]) == ("", f"{FITS['reml'].aic:.2f}")
    assert "[95% intervals]" in next(iter(estimates_section(FITS).tables))


def test_an_interval_is_left_out_on_request_and_for_a_vector_model():
    def intervals(fits, **options):
        return sum(text.startswith("[") for _, text in column(fits, "fit", **options))

    assert intervals({"fit": FITS["mle"]}, without_interval="ma.L1") == 1
    assert intervals({"fit": ss.fit_vma(list(zip(X, Y, strict=True)), method="hr")}) == 0


def test_a_conditional_likelihood_has_its_own_row():
    fit = ss.fit_ar1_panel(PANEL, method="conditional")
    assert dict(column({"fit": fit}, "fit"))["conditional log-likelihood"] == f"{fit.llf:.4f}"


def test_a_number_that_does_not_exist_is_a_dash():
    fit = ss.fit_regression([1, -1, 1.1, -1, 0.9, -1.2, 1, -1])
    rows = column({"fit": fit}, "fit")
    assert fit.status == "boundary" and rows[rows.index(("ma.L1", "-1")) + 1] == ("", "-")


def test_the_likelihoods_drawing_marks_every_method_and_needs_a_fit():
    (drawing,) = likelihood_section(FITS).drawings.values()
    marks = {line.get_label(): line.get_xdata()[0] for line in drawing().lines}
    plt.close()
    assert [marks[method] for method in FITS] == [fit.params["ma.L1"] for fit in FITS.values()]
    assert likelihood_section({}).drawings == {}


@pytest.mark.parametrize(("where", "end"), [("", ""), ("a=1", ", where a=1")])
def test_the_data_are_described_with_any_condition(where, end):
    data = FITS["mle"]._data_used()
    assert data_section(data, [], where).data == [f"Data: {data}{end}"]
