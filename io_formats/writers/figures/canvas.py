"""A figure that looks the same on every machine, measured in inches from its top left."""

import warnings
from bisect import bisect
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import matplotlib.style
from matplotlib.axes import Axes
from matplotlib.backends import backend_agg, backend_pdf, backend_svg
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties, fontManager
from matplotlib.textpath import text_to_path

from resources.about import NAME, VERSION

INK = "#1c2128"
MUTED = "#59636e"
RULE = "#d1d9e0"
ACCENT = "#0b62c4"
TITLE_SIZE = 8.5

# Named here, since matplotlib would load them in a way that a packager does not see.
_CANVASES = {
    "png": backend_agg.FigureCanvasAgg,
    "pdf": backend_pdf.FigureCanvasPdf,
    "svg": backend_svg.FigureCanvasSVG,
}
_UNDATED: dict[str, dict[str, Any]] = {
    "png": {"Software": f"{NAME} {VERSION}"},
    "pdf": {"Creator": f"{NAME} {VERSION}", "CreationDate": None},
    "svg": {"Creator": f"{NAME} {VERSION}", "Date": None},
}
# For the scripts that DejaVu lacks, where the system has them.
_FALLBACK_FONTS = ["Yu Gothic", "Microsoft YaHei", "Malgun Gothic", "Arial Unicode MS"]
_FALLBACK_FONTS += ["Noto Sans CJK JP", "Nirmala UI"]
_STYLE = {
    "text.parse_math": False,  # a dollar sign in a user's name is a dollar sign
    "font.size": 8,
    "text.color": INK,
    "axes.edgecolor": MUTED,
    "axes.linewidth": 0.6,
    "axes.titlesize": TITLE_SIZE,
    "axes.titlelocation": "left",
    "axes.formatter.useoffset": False,
    "grid.color": RULE,
    "grid.linewidth": 0.5,
    "xtick.color": MUTED,
    "ytick.color": MUTED,
    "legend.frameon": False,
    "pdf.fonttype": 42,
    "svg.fonttype": "none",
    "svg.hashsalt": NAME,
}


class Box(NamedTuple):
    left: float
    top: float
    width: float
    height: float


@contextmanager
def drawing(path: Path, kind: str, size: tuple[float, float]) -> Iterator[Figure]:
    """Give an empty figure, and save it as `kind`: png, svg or pdf."""
    installed = {font.name for font in fontManager.ttflist}
    fonts = ["DejaVu Sans", *(name for name in _FALLBACK_FONTS if name in installed), "sans-serif"]
    warnings.filterwarnings("ignore", message=r"Glyph \d+ .*missing from|Matplotlib currently does")
    with matplotlib.style.context(["default", _STYLE, {"font.family": fonts}]):
        figure = Figure(figsize=size)
        _CANVASES[kind](figure)
        yield figure
        figure.savefig(path, format=kind, dpi=200, metadata=_UNDATED[kind])


def add_axes(figure: Figure, box: Box) -> Axes:
    width, height = figure.get_size_inches()
    bottom = height - box.top - box.height
    return figure.add_axes(
        (box.left / width, bottom / height, box.width / width, box.height / height)
    )


def write(figure: Figure, left: float, top: float, text: str, **style: Any) -> None:
    """One line of text, hanging from `top`."""
    width, height = figure.get_size_inches()
    baseline = top + 0.8 * style.get("size", _STYLE["font.size"]) / 72
    figure.text(left / width, 1 - baseline / height, text, **style)


def wrap(text: str, inches: float, size: float, most_lines: int = 1) -> list[str]:
    """Break text to fit a width, ending in dots if there is more than fits."""
    lines: list[str] = []
    while text and len(lines) < most_lines:
        end = _fitting(text, inches, size)
        if end < len(text) and len(lines) == most_lines - 1:
            return [*lines, f"{text[: max(end - 2, 1)]}..."]
        if end < len(text) and (space := text.rfind(" ", end // 2, end + 1)) > 0:
            end = space
        lines.append(text[:end])
        text = text[end:].lstrip()
    return lines


def _fitting(text: str, inches: float, size: float) -> int:
    """How many characters fit, but at least one."""
    font = FontProperties(size=size)

    def width(count: int) -> float:
        return text_to_path.get_text_width_height_descent(text[:count], font, ismath=False)[0] / 72

    if width(len(text)) <= inches:
        return len(text)
    return max(bisect(range(1, len(text)), inches, key=width), 1)
