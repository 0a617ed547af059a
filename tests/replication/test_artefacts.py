from dataclasses import replace

from shortseries.replication.artefacts import agreement_figure
from shortseries.replication.summaries import Quantity

FIGURE = agreement_figure({"bias": "Bias"})
ROW = Quantity({"figure": "agreement", "panel": "bias", "series": "mle", "x": 1}, 2)


def test_the_figure_of_agreement_leads_with_its_own_points_in_a_panel_for_each_statistic():
    assert FIGURE.select([ROW, ROW.labelled(figure="other")]) == [ROW]
    assert [(name, panel.title) for name, panel in FIGURE.panels.items()] == [("bias", "Bias")]
    assert FIGURE.leads and not (FIGURE.aside or FIGURE.fitted or FIGURE.merges)
    # Printed values can be negative.
    assert not FIGURE.panels["bias"].log


def test_a_figure_by_series_swaps_its_panels_and_lines():
    assert FIGURE.as_drawn([ROW]) == [ROW]
    swapped = ROW.labelled(panel="mle", series="bias")
    assert replace(FIGURE, by_series=True).as_drawn([ROW]) == [swapped]
