"""One A4 page for the test plan: the layout, how good it is, the rig and the sensors."""

import math
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from engine.layout import Layout
from engine.sppiv.interrogation import interrogation
from io_formats.writers.figures.canvas import (
    ACCENT,
    MUTED,
    RULE,
    Box,
    add_axes,
    drawing,
    wrap,
    write,
)
from io_formats.writers.figures.curves import draw_errors
from io_formats.writers.figures.field import PlottedField, draw_field, height_for
from io_formats.writers.figures.layout_figure import LEGEND_HEIGHT, draw_layout
from io_formats.writers.figures.sensors import draw_sensors
from io_formats.writers.wording import (
    constraint_facts,
    design_facts,
    input_name,
    printable,
    quality_facts,
    quality_sentences,
    rig_facts,
    with_unit,
)
from resources.about import NAME, VERSION

_PAGE = (8.27, 11.69)
_MARGIN = 0.55
_INNER = _PAGE[0] - 2 * _MARGIN
_GAP = 0.3
_HALF = (_INNER - _GAP) / 2
_BOTTOM = _PAGE[1] - 0.7
_TEXT, _LINE = 7, 0.135  # points, and inches from line to line
_CHARTS = 1.75
_MIN_FIELD = 3.3
_MAX_NOTES = 4
_WARNING = "#9a4a00"


def write_report(layout: Layout, path: Path) -> None:
    with drawing(path, "pdf", _PAGE) as figure:
        top = _heading(figure, layout)
        facts = design_facts(layout) + constraint_facts(layout) + quality_facts(layout)
        facts += rig_facts(layout)
        half = len(facts) // 2
        left = _facts(figure, _MARGIN, top, facts[:half])
        top = max(left, _facts(figure, _MARGIN + _HALF + _GAP, top, facts[half:])) + 0.35
        room = _BOTTOM - top - _CHARTS - 0.45 - 2.5 * _LINE  # for the field and the table's rows
        rows = min(math.ceil(len(layout.sensors) / 2), int((room - _MIN_FIELD) / _LINE))
        room -= rows * _LINE
        height = height_for(layout.plane, _INNER, room - LEGEND_HEIGHT) + LEGEND_HEIGHT
        draw_layout(figure, Box(_MARGIN, top, _INNER, height), layout)
        _charts(figure, top + height + 0.3, layout)
        _sensor_table(figure, top + height + 0.45 + _CHARTS, rows, layout)
        footer = (
            f"{NAME} {VERSION}. The error is |x - estimate|² / |x|² about the mean field: "
            "0 is perfect, and 1 is no better than the mean."
        )
        write(figure, _MARGIN, _BOTTOM + 0.15, footer, size=6.5, color=MUTED)


def _heading(figure: Figure, layout: Layout) -> float:
    title = wrap(f"Sensor layout for {input_name(layout)}", _INNER, 15)
    write(figure, _MARGIN, _MARGIN, *title, size=15)
    top = _MARGIN + 0.33
    sentences = quality_sentences(layout)
    for sentence in sentences:
        write(figure, _MARGIN, top, sentence, size=9)
        top += 0.18
    notes = [note for note in layout.warnings if note not in sentences]
    if layout.rig.places_windows:
        notes = [*interrogation(layout).obstacles, *notes]
    if len(notes) > _MAX_NOTES:
        hidden = len(notes) - _MAX_NOTES + 1
        notes[-hidden:] = [f"{hidden} more warnings are in the .json export."]
    for note in notes:
        for line in wrap(printable(note, 500), _INNER, _TEXT, most_lines=2):
            write(figure, _MARGIN, top, line, size=_TEXT, color=_WARNING)
            top += _LINE
    _rule(figure, _MARGIN, top + 0.05, _INNER)
    return top + 0.15


def _facts(figure: Figure, left: float, top: float, facts: list[tuple[str, str]]) -> float:
    indent = 0.8
    for label, text in facts:
        write(figure, left, top, label, size=_TEXT, color=MUTED)
        for line in wrap(text[:300], _HALF - indent, _TEXT, most_lines=2):
            write(figure, left + indent, top, line, size=_TEXT)
            top += _LINE
    return top


def _charts(figure: Figure, top: float, layout: Layout) -> None:
    label = with_unit("Expected RMS error", layout.unit)
    error = PlottedField(label, layout.on_plane(layout.expected_error), "magma")
    axes, places = draw_field(figure, Box(_MARGIN, top, _HALF + 0.3, _CHARTS), layout.plane, error)
    draw_sensors(axes, layout, places)
    axes = add_axes(figure, Box(_MARGIN + _HALF + 0.8, top, _HALF - 0.5, _CHARTS - 0.42))
    if layout.curve is not None:
        draw_errors(axes, {"": layout.curve}, floor=None)
        return
    energy = np.square(layout.singular_values / layout.singular_values[0])
    axes.bar(
        np.arange(1, len(energy) + 1), energy, width=0.8 if len(energy) <= 50 else 1, color=ACCENT
    )
    axes.set(title="Energy of each mode, against the first", xlabel="Mode")
    axes.locator_params("x", integer=True, min_n_ticks=1)
    axes.spines[["top", "right"]].set_visible(False)


def _sensor_table(figure: Figure, top: float, rows: int, layout: Layout) -> None:
    """The sensors in two blocks, side by side."""
    columns = _columns(layout)
    count = len(layout.sensors)
    edges = np.cumsum([0.3 if name == "Rank" else 0.56 for name in columns])
    edges *= _HALF / edges[-1]
    for left, start in ((_MARGIN, 0), (_MARGIN + _HALF + _GAP, rows)):
        if start >= count:
            break
        _rule(figure, left, top + _LINE, _HALF)
        for edge, (name, cells) in zip(left + edges, columns.items(), strict=True):
            write(figure, edge, top, name, size=_TEXT, color=MUTED, ha="right")
            for row, cell in enumerate(cells[start : start + rows]):
                write(figure, edge, top + (row + 1.3) * _LINE, cell, size=_TEXT, ha="right")
    notes = ["Left and top place the window, in pixels."] * ("Left" in columns)
    notes += ["If lost: the training error without that sensor."] * ("If lost" in columns)
    notes += [f"The .csv export lists all {count:,} sensors."] * (count > 2 * rows)
    write(figure, _MARGIN, top + (rows + 1.6) * _LINE, " ".join(notes), size=6.5, color=MUTED)


def _columns(layout: Layout) -> dict[str, list[str]]:
    unit = layout.plane.unit and printable(layout.plane.unit, 7)
    columns = {"Rank": [str(rank + 1) for rank in range(len(layout.sensors))]}
    decimals = max(2 - math.floor(math.log10(layout.plane.spacing)), 0)
    for name, positions in zip("xy", layout.sensor_points.T, strict=True):
        columns[with_unit(name, unit)] = [f"{value:z.{decimals}f}" for value in positions]
    if (windows := interrogation(layout).windows) is not None:
        columns |= {"Left": list(map(str, windows[:, 0])), "Top": list(map(str, windows[:, 1]))}
    columns["Valid"] = [f"{math.floor(100 * share + 1e-6)} %" for share in layout.valid_fraction]
    if layout.quality.failure_errors:
        columns["If lost"] = [f"{error:#.3g}" for error in layout.quality.failure_errors]
    return columns


def _rule(figure: Figure, left: float, top: float, width: float) -> None:
    x, y = np.array([left, left + width]) / _PAGE[0], 1 - top / _PAGE[1]
    figure.add_artist(Line2D(x, [y, y], color=RULE, linewidth=0.7))
