"""The mean field with the layout on it."""

from pathlib import Path

from matplotlib.figure import Figure

from engine.layout import Layout
from io_formats.writers.figures.canvas import TITLE_SIZE, Box, drawing, wrap, write
from io_formats.writers.figures.field import draw_field, height_for, mean_field, target_mean_field
from io_formats.writers.figures.sensors import draw_overlay
from resources.drawing.styles import MUTED
from resources.wording import headline, input_name, printable, quality_sentences, signal_facts

LEGEND_HEIGHT = 0.25

_WIDTH = 7.5
_MARGIN = 0.15
_HEADING = 0.9
_TARGET_HEIGHT, _TITLE_HEIGHT = 3.0, 0.35
_SIGNAL_HEIGHT, _MAX_SIGNALS, _NAME_WIDTH = 0.135, 12, 1.0


def write_layout_figure(layout: Layout, path: Path, kind: str) -> None:
    inner = _WIDTH - 2 * _MARGIN
    height = height_for(layout.plane, inner, maximum=6.5, rig=layout.rig) + LEGEND_HEIGHT
    below = _target_height(layout, inner)
    with drawing(path, kind, (_WIDTH, _HEADING + height + below + _MARGIN)) as figure:
        title = printable(f"{input_name(layout, 36)}: {headline(layout)}")
        write(figure, _MARGIN, _MARGIN, *wrap(title, inner, 10.5), size=10.5)
        write(figure, _MARGIN, _MARGIN + 0.23, quality_sentences(layout)[0], color=MUTED)
        draw_layout(figure, Box(_MARGIN, _HEADING, inner, height), layout)
        box = Box(_MARGIN, _HEADING + height + _TITLE_HEIGHT, inner, below - _TITLE_HEIGHT)
        if layout.signals:
            draw_signal_errors(figure, box, layout)
        elif layout.target:
            draw_field(figure, box, layout.target.plane, target_mean_field(layout))


def draw_signal_errors(figure: Figure, box: Box, layout: Layout) -> None:
    """A table of each signal's error, with a title above the box."""
    facts = signal_facts(layout.quality.signal_errors)
    if len(facts) > _MAX_SIGNALS:
        rest = len(facts) - _MAX_SIGNALS + 1
        facts[-rest:] = [("...", f"{rest:,} more are in the .json export")]
    where = "on unseen snapshots" if layout.quality.folds else "in training"
    write(figure, box.left, box.top - 0.2, f"Error of each signal, {where}", size=TITLE_SIZE)
    for row, (name, text) in enumerate(facts):
        top = box.top + row * _SIGNAL_HEIGHT
        write(figure, box.left, top, *wrap(name, _NAME_WIDTH - 0.05, 7), size=7, color=MUTED)
        write(figure, box.left + _NAME_WIDTH, top, *wrap(text, box.width - _NAME_WIDTH, 7), size=7)


def _target_height(layout: Layout, width: float) -> float:
    if layout.signals:
        return _TITLE_HEIGHT + min(len(layout.signals), _MAX_SIGNALS) * _SIGNAL_HEIGHT
    target = layout.target
    return _TITLE_HEIGHT + height_for(target.plane, width, _TARGET_HEIGHT) if target else 0.0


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
