"""Plot the benchmark's table of speeds."""

from pathlib import Path

from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator, StrMethodFormatter


def plot_ratios(table: list[tuple[str, ...]], path: Path) -> None:
    """Draw each row's ratio to its peer, on a log scale. A row without a peer is left out."""
    heading, *rows = table
    column = heading.index("Ratio")
    ratios = {
        f"{row[0]}, against {row[1]}": float(row[column].rstrip("×").replace(",", ""))
        for row in rows
        if row[column]
    }
    figure = Figure(figsize=(7.2, 4.8), layout="constrained")
    axes = figure.subplots()
    axes.hlines(list(ratios), 1, list(ratios.values()), color="#bbbbbb")
    axes.plot(list(ratios.values()), list(ratios), "o", color="#0072B2")
    axes.axvline(1, color="black", linewidth=0.8)
    axes.set(xscale="log", xlabel="Times as fast as the peer")
    axes.xaxis.set(major_formatter=StrMethodFormatter("{x:,g}"), minor_locator=NullLocator())
    axes.invert_yaxis()
    axes.grid(axis="x", color="#e8e8e8")
    axes.spines[["top", "right", "left"]].set_visible(False)
    axes.tick_params(length=0, labelsize=9)
    figure.savefig(path, dpi=130)
