"""How figures are shared out over panels, and put into words."""

from matplotlib.figure import Figure as Canvas

from shortseries.replication.artefacts import Figure, Panel
from shortseries.replication.report.descriptions import describe
from shortseries.replication.report.figures import save_figure
from shortseries.replication.summaries import Quantity


def figure(**options):
    panels = {"only": Panel("", "θ", "RMSE")}
    return Figure(title="", caption="", sources=(), select=list, panels=panels, **options)


def curve(series, *values):
    return [Quantity({"panel": "only", "series": series, "x": x}, v) for x, v in enumerate(values)]


def test_many_lines_are_shared_out_over_panels_on_one_scale(monkeypatch, tmp_path):
    drawn = []
    monkeypatch.setattr(Canvas, "savefig", lambda canvas, *_, **__: drawn.append(canvas))
    rows = [row for number in range(11) for row in curve(f"m{number}", number, number + 0.5)]
    save_figure(figure(apart=("m1", "m3")), rows, [], tmp_path / "narrow.svg")
    panels = [[line.get_label() for line in axes.lines] for axes in drawn[0].axes]
    assert [len(names) for names in panels] == [5, 4, 2] and panels[-1] == ["m1", "m3"]
    assert len({axes.get_ylim() for axes in drawn[0].axes}) == 1


def test_alt_text_gives_the_plotted_numbers():
    rows = curve("mle", 0.2, 0.45, float("nan"), -0.1)
    assert describe(figure(labels={"mle": "MLE"}), rows) == (
        "RMSE is plotted against θ. MLE ranges from −0.1 (at 3) to 0.45 (at 1)."
    )
