"""A figure in words."""

from shortseries.replication.artefacts import Figure, Panel, agreement_figure
from shortseries.replication.report.descriptions import describe
from shortseries.replication.summaries import Quantity


def figure(panels, **options):
    return Figure(title="", caption="", sources=(), select=list, panels=panels, **options)


def curve(panel, series, *values):
    return [Quantity({"panel": panel, "series": series, "x": x}, v) for x, v in enumerate(values)]


def test_alt_text_gives_the_plotted_numbers():
    rows = curve("only", "mle", 0.2, 0.45, float("nan"), -0.1)
    assert describe(figure({"only": Panel("", "θ", "RMSE")}, labels={"mle": "MLE"}), rows) == (
        "RMSE is plotted against θ. MLE ranges from −0.1 (at 3) to 0.45 (at 1)."
    )


def test_panels_with_the_same_axes_are_described_together_and_rounding_is_no_change():
    panels = {
        "a": Panel("A", "θ", "Bias"),
        "b": Panel("B", "θ", "Bias"),
        "c": Panel("", "n", "S.d."),
    }
    rows = curve("a", "mle", 1.0) + curve("b", "mle", 1 + 2e-9) + curve("c", "mle", 3.0, 3 + 2e-10)
    assert describe(figure(panels), rows) == (
        "Bias is plotted against θ. mle ranges from 1 (at 0 in the panel “A”) to 1 (at 0 in the "
        "panel “B”). S.d. is plotted against n. mle is 3 (at 0)."
    )


def test_a_plot_of_agreement_is_described_by_its_counts():
    rows = curve("sd", "agrees", 1, 2) + curve("sd", "differs", 3)
    assert describe(agreement_figure({"sd": "S.d."}), rows).endswith(" S.d.: 2 of 3 points agree.")
