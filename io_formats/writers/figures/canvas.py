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
from matplotlib.transforms import Affine2D, Transform

from resources.about import NAME, VERSION
from resources.drawing.styles import BORDER, MUTED, TEXT

PIXELS_PER_INCH = 96
"""The size of the screen pixels in which `resources.drawing` gives its lengths."""
TITLE_SIZE = 8.5
_DPI = 200

# Imported by name, since PyInstaller does not detect how matplotlib loads them.
_CANVASES = {
    "png": backend_agg.FigureCanvasAgg,
    "pdf": backend_pdf.FigureCanvasPdf,
    "svg": backend_svg.FigureCanvasSVG,
}
_METADATA_WITHOUT_DATE: dict[str, dict[str, Any]] = {
    "png": {"Software": f"{NAME} {VERSION}"},
    "pdf": {"Creator": f"{NAME} {VERSION}", "CreationDate": None},
    "svg": {"Creator": f"{NAME} {VERSION}", "Date": None},
}
# Fonts for the writing systems that DejaVu lacks. They are used if they are installed.
_FALLBACK_FONTS = ["Yu Gothic", "Microsoft YaHei", "Malgun Gothic", "Arial Unicode MS"]
_FALLBACK_FONTS += ["Noto Sans CJK JP", "Nirmala UI"]
_STYLE = {
    "text.parse_math": False,  # a dollar sign in a user's text must not start a formula
    "font.size": 8,
    "text.color": TEXT,
    "axes.edgecolor": MUTED,
    "axes.linewidth": 0.6,
    "axes.titlesize": TITLE_SIZE,
    "axes.titlelocation": "left",
    "axes.formatter.useoffset": False,
    "grid.color": BORDER,
    "grid.linewidth": 0.5,
    "xtick.color": MUTED,
    "ytick.color": MUTED,
    "hatch.linewidth": 0.6,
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
    """Yield an empty figure, and save it as `kind`: png, svg or pdf."""
    with _styled():
        figure = Figure(figsize=size)
        _CANVASES[kind](figure)
        yield figure
        figure.savefig(path, format=kind, dpi=_DPI, metadata=_METADATA_WITHOUT_DATE[kind])


@contextmanager
def pages(path: Path, size: tuple[float, float], count: int) -> Iterator[list[Figure]]:
    """Yield empty figures, and save them as the pages of one PDF."""
    with _styled():
        figures = [Figure(figsize=size) for _ in range(count)]
        for figure in figures:
            _CANVASES["pdf"](figure)
        yield figures
        with backend_pdf.PdfPages(path, metadata=_METADATA_WITHOUT_DATE["pdf"]) as document:
            for figure in figures:
                document.savefig(figure, dpi=_DPI)


@contextmanager
def _styled() -> Iterator[None]:
    installed = {font.name for font in fontManager.ttflist}
    fonts = ["DejaVu Sans", *(name for name in _FALLBACK_FONTS if name in installed), "sans-serif"]
    warnings.filterwarnings("ignore", message=r"Glyph \d+ .*missing from|Matplotlib currently does")
    with matplotlib.style.context(["default", _STYLE, {"font.family": fonts}]):
        yield


def add_axes(figure: Figure, box: Box) -> Axes:
    width, height = figure.get_size_inches()
    bottom = height - box.top - box.height
    return figure.add_axes(
        (box.left / width, bottom / height, box.width / width, box.height / height)
    )


def pixel_size(axes: Axes) -> tuple[float, float]:
    """The width and height of the axes in screen pixels."""
    factor = PIXELS_PER_INCH / axes.figure.dpi
    return axes.bbox.width * factor, axes.bbox.height * factor


def data_to_pixels(axes: Axes) -> Transform:
    """The transform from data to screen pixels, measured from the axes' top-left corner."""
    width, height = pixel_size(axes)
    return axes.transLimits + Affine2D().scale(width, -height).translate(0, height)


def text_width(text: str, size: float) -> float:
    """The width in inches of one line of text, at a font size in points."""
    font = FontProperties(size=size)
    return text_to_path.get_text_width_height_descent(text, font, ismath=False)[0] / 72


def write(figure: Figure, left: float, top: float, text: str, **style: Any) -> None:
    """Write one line of text, with its top-left corner at (`left`, `top`)."""
    width, height = figure.get_size_inches()
    baseline = top + 0.8 * style.get("size", _STYLE["font.size"]) / 72
    figure.text(left / width, 1 - baseline / height, text, **style)


def wrap(text: str, inches: float, size: float, max_lines: int = 1) -> list[str]:
    """Break text into lines of a given width. Text that does not fit is replaced by dots."""
    lines: list[str] = []
    while text and len(lines) < max_lines:
        end = _fitting_length(text, inches, size)
        if end < len(text) and len(lines) == max_lines - 1:
            return [*lines, f"{text[: max(end - 2, 1)]}..."]
        if end < len(text) and (space := text.rfind(" ", end // 2, end + 1)) > 0:
            end = space
        lines.append(text[:end])
        text = text[end:].lstrip()
    return lines


def _fitting_length(text: str, inches: float, size: float) -> int:
    """The number of leading characters that fit in a width. It is at least 1."""

    def width(count: int) -> float:
        return text_width(text[:count], size)

    if width(len(text)) <= inches:
        return len(text)
    return max(bisect(range(1, len(text)), inches, key=width), 1)
