from dataclasses import replace

from shortseries.replication.artefacts import agreement_figure
from shortseries.replication.summaries import Quantity

ROW = Quantity({"figure": "agreement", "panel": "bias", "series": "mle", "x": 1}, 2)


def test_the_figure_of_agreement_leads_with_its_own_points_in_a_panel_for_each_statistic():
    figure = agreement_figure({"bias": "Bias"})
    assert figure.select([ROW, ROW.labelled(figure="other")]) == [ROW]
    assert [(name, panel.title) for name, panel in figure.panels.items()] == [("bias", "Bias")]
    assert figure.leads and not (figure.aside or figure.fitted or figure.merges)
    # Printed values can be negative.
    assert not figure.panels["bias"].log


def test_a_figure_by_series_swaps_its_panels_and_lines():
    figure = agreement_figure({"bias": "Bias"})
    assert figure.as_drawn([ROW]) == [ROW]
    swapped = ROW.labelled(panel="mle", series="bias")
    assert replace(figure, by_series=True).as_drawn([ROW]) == [swapped]
