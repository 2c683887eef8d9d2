"""The mean field with the layout on it."""

from pathlib import Path

from matplotlib.figure import Figure

from engine.layout import Layout
from io_formats.writers.figures.canvas import Box, drawing, wrap, write
from io_formats.writers.figures.field import draw_field, height_for, mean_field
from io_formats.writers.figures.sensors import draw_overlay
from io_formats.writers.wording import headline, input_name, printable, quality_sentences
from resources.drawing.styles import MUTED

LEGEND_HEIGHT = 0.25

_WIDTH = 7.5
_MARGIN = 0.15
_HEADING = 0.9


def write_layout_figure(layout: Layout, path: Path, kind: str) -> None:
    inner = _WIDTH - 2 * _MARGIN
    height = height_for(layout.plane, inner, maximum=6.5, rig=layout.rig) + LEGEND_HEIGHT
    with drawing(path, kind, (_WIDTH, _HEADING + height + _MARGIN)) as figure:
        title = printable(f"{input_name(layout, 36)}: {headline(layout)}")
        write(figure, _MARGIN, _MARGIN, *wrap(title, inner, 10.5), size=10.5)
        write(figure, _MARGIN, _MARGIN + 0.23, quality_sentences(layout)[0], color=MUTED)
        draw_layout(figure, Box(_MARGIN, _HEADING, inner, height), layout)


def draw_layout(figure: Figure, box: Box, layout: Layout) -> None:
    field = box._replace(height=box.height - LEGEND_HEIGHT)
    axes, coordinates = draw_field(figure, field, layout.plane, mean_field(layout), layout.rig)
    entries = draw_overlay(axes, layout, coordinates)
    width, height = figure.get_size_inches()
    figure.legend(
        handles=entries,
        loc="lower center",
        bbox_to_anchor=((box.left + box.width / 2) / width, 1 - (box.top + box.height) / height),
        ncols=len(entries),
        fontsize=7 if len(entries) < 6 else 6.2,
        borderaxespad=0,
        columnspacing=1.2,
        handlelength=1.3,
        handletextpad=0.5,
    )
