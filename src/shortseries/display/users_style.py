"""Keep our plots legible under a user's own matplotlib style, which may be dark or large."""

import numpy as np
from matplotlib import rcParams
from matplotlib.axes import Axes
from matplotlib.colors import to_hex, to_rgb, to_rgba
from matplotlib.font_manager import FontProperties

_USUAL_POINTS = 10
_LUMA = (0.299, 0.587, 0.114)


def text_size() -> float:
    """Return the size in points of the style's largest labels."""
    sizes = rcParams["font.size"], rcParams["axes.labelsize"], rcParams["xtick.labelsize"]
    return max(FontProperties(size=size).get_size_in_points() for size in sizes)


def figure_size(width: float, height: float) -> tuple[float, float]:
    """Enlarge a figure as much as the style enlarges its text."""
    scale = max(1, text_size() / _USUAL_POINTS)
    return scale * width, scale * height


def _is_dark(axes: Axes) -> bool:
    """Say whether the background is dark. One that is transparent is the opposite of the text."""
    for background in (axes.get_facecolor(), axes.figure.get_facecolor()):
        *colour, opacity = to_rgba(background)
        if opacity:
            return bool(np.dot(colour, _LUMA) < 0.5)
    return bool(np.dot(to_rgb(rcParams["text.color"]), _LUMA) > 0.5)


def band_opacity(axes: Axes) -> float:
    return 0.4 if _is_dark(axes) else 0.16


def on(axes: Axes, colour: str) -> str:
    """Return a colour, or on a dark background the same hue as light as it was dark."""
    rgb = np.array(to_rgb(colour))
    luma = np.dot(rgb, _LUMA)
    if luma >= 0.5 or not _is_dark(axes):
        return colour
    red, green, blue = rgb + (1 - rgb) * (1 - 2 * luma) / (1 - luma)
    return to_hex((red, green, blue))
