"""Every public name is documented in full, and each example gives the output that it shows."""

import doctest
import inspect

import matplotlib.pyplot as plt
import pytest

import shortseries as ss


def public_objects():
    """Yield each public name, and each method and property that we define on a public class."""
    for name in ss.__all__:
        value = getattr(ss, name)
        yield name, value
        if not inspect.isclass(value):
            continue
        for member, found in inspect.getmembers(value):
            function = found.fget if isinstance(found, property) else found
            is_ours = inspect.isfunction(function) and function.__module__.startswith("shortseries")
            if is_ours and not member.startswith("_"):
                yield f"{name}.{member}", found


PUBLIC = dict(public_objects())
# These are no statistical method, and so have no source to cite.
UNCITED = {"Advice", "InputError", "Status", *(name for name in PUBLIC if "Warning" in name)}
# A user receives these, and never makes one.
RESULTS = {"Advice", "InterruptedFit", "PanelFit", "RegressionFit", "VMAFit"}


@pytest.mark.parametrize("name", PUBLIC)
def test_a_docstring_has_its_parameters_its_result_and_its_source(name):
    value, text = PUBLIC[name], inspect.getdoc(PUBLIC[name])
    if inspect.isfunction(value):
        assert "\nReturns:\n" in text
    if callable(value) and name not in {*UNCITED, *RESULTS, "Covariance"}:
        parameters = set(inspect.signature(value).parameters) - {"self"}
        assert {each for each in parameters if f"\n    {each}: " not in text} == set()
    assert "\nReferences:\n" in text or "." in name or name in UNCITED


@pytest.mark.parametrize("name", [name for name in PUBLIC if not name.startswith("Covariance.")])
def test_an_example_runs_as_shown(name):
    example = doctest.DocTestParser().get_doctest(inspect.getdoc(PUBLIC[name]), {}, name, None, 0)
    report = []
    runner = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE)
    failed, attempted = runner.run(example, out=report.append)
    plt.close("all")
    assert attempted and not failed, "".join(report)
