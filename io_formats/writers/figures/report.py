"""One A4 page for the test plan: the layout, its errors, the rig and the sensors.

A layout with a plant gets a second page for that.
"""

import math
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from engine.layout import Layout
from engine.sppiv.interrogation import interrogation
from io_formats.writers.figures.canvas import Box, add_axes, pages, wrap, write
from io_formats.writers.figures.curves import draw_chart, draw_errors
from io_formats.writers.figures.field import draw_field, expected_error_field, height_for
from io_formats.writers.figures.layout_figure import LEGEND_HEIGHT, draw_layout, draw_signal_errors
from io_formats.writers.figures.plant import draw_plant
from io_formats.writers.figures.sensors import draw_sensors
from resources.about import NAME, VERSION
from resources.drawing.axis_scales import LogScale
from resources.drawing.curves import energy_series, layout_error_series
from resources.drawing.plant import PLANT_MEANING
from resources.drawing.styles import BORDER, MUTED
from resources.wording import (
    command_facts,
    constraint_facts,
    design_facts,
    error_meaning,
    estimator_facts,
    failure_meaning,
    input_name,
    obstacles,
    plant_facts,
    printable,
    quality_facts,
    quality_sentences,
    rig_facts,
    run_facts,
    with_unit,
)

_PAGE = (8.27, 11.69)
_MARGIN = 0.55
_TEXT_WIDTH = _PAGE[0] - 2 * _MARGIN
_GAP = 0.3
_COLUMN_WIDTH = (_TEXT_WIDTH - _GAP) / 2
_BOTTOM = _PAGE[1] - 0.7
_FONT_SIZE, _LINE_HEIGHT = 7, 0.135  # the font size in points, and the line spacing in inches
_CHART_HEIGHT = 1.75
_FIELD_HEIGHT = 3.3
_MIN_ROWS = 10  # of the sensor table, even if the field must then be smaller
_MAX_NOTES, _MAX_RUNS = 6, 8
_WARNING_COLOUR = "#9a4a00"


def write_report(layout: Layout, path: Path) -> None:
    with pages(path, _PAGE, 2 if layout.estimator.plant else 1) as (figure, *more):
        top = _heading(figure, layout)
        facts = design_facts(layout) + constraint_facts(layout) + quality_facts(layout)
        facts += _first_runs(layout) + estimator_facts(layout) + rig_facts(layout)
        half = len(facts) // 2
        left = _facts(figure, _MARGIN, top, facts[:half])
        top = max(left, _facts(figure, _MARGIN + _COLUMN_WIDTH + _GAP, top, facts[half:])) + 0.35
        # The height that remains for the field and the table's rows.
        space = _BOTTOM - top - _CHART_HEIGHT - 0.45 - 2.5 * _LINE_HEIGHT
        spare_rows = int((space - _FIELD_HEIGHT) / _LINE_HEIGHT)
        rows = min(math.ceil(len(layout.sensors) / 2), max(spare_rows, _MIN_ROWS))
        space -= rows * _LINE_HEIGHT
        height = height_for(layout.plane, _TEXT_WIDTH, space - LEGEND_HEIGHT) + LEGEND_HEIGHT
        draw_layout(figure, Box(_MARGIN, top, _TEXT_WIDTH, height), layout)
        _charts(figure, top + height + 0.3, layout)
        _sensor_table(figure, top + height + 0.45 + _CHART_HEIGHT, rows, layout)
        footer = f"{NAME} {VERSION}. {error_meaning(layout)}"
        write(figure, _MARGIN, _BOTTOM + 0.15, footer, size=6.5, color=MUTED)
        if more:
            _plant_page(more[0], layout)


def _first_runs(layout: Layout) -> list[tuple[str, str]]:
    facts = run_facts(layout)
    if len(facts) > _MAX_RUNS:
        facts[_MAX_RUNS - 1 :] = [("Run", f"The .json export has all {len(facts):,} runs.")]
    return facts


def _plant_page(figure: Figure, layout: Layout) -> None:
    write(figure, _MARGIN, _MARGIN, "The plant", size=15)
    top = _MARGIN + 0.33
    for line in wrap(PLANT_MEANING, _TEXT_WIDTH, 9, max_lines=4):
        write(figure, _MARGIN, top, line, size=9)
        top += 0.18
    _horizontal_line(figure, _MARGIN, top + 0.05, _TEXT_WIDTH)
    top = _facts(figure, _MARGIN, top + 0.15, command_facts(layout) + plant_facts(layout))
    draw_plant(figure, Box(_MARGIN, top + 0.45, _TEXT_WIDTH, 6.4), layout)


def _heading(figure: Figure, layout: Layout) -> float:
    """Write the title, the verdict and the warnings. Returns the top of the space below them."""
    title = wrap(f"Sensor layout for {input_name(layout)}", _TEXT_WIDTH, 15)
    write(figure, _MARGIN, _MARGIN, *title, size=15)
    top = _MARGIN + 0.33
    for sentence in quality_sentences(layout):
        write(figure, _MARGIN, top, sentence, size=9)
        top += 0.18
    notes: list[str] = [*obstacles(layout), *layout.input_warnings, *layout.warnings]
    if len(notes) > _MAX_NOTES:
        hidden = len(notes) - _MAX_NOTES + 1
        notes[-hidden:] = [f"{hidden} more warnings are in the .json export."]
    for note in notes:
        for line in wrap(printable(note, 500), _TEXT_WIDTH, _FONT_SIZE, max_lines=2):
            write(figure, _MARGIN, top, line, size=_FONT_SIZE, color=_WARNING_COLOUR)
            top += _LINE_HEIGHT
    _horizontal_line(figure, _MARGIN, top + 0.05, _TEXT_WIDTH)
    return top + 0.15


def _facts(figure: Figure, left: float, top: float, facts: list[tuple[str, str]]) -> float:
    indent = 0.9
    for label, text in facts:
        write(figure, left, top, label, size=_FONT_SIZE, color=MUTED)
        for line in wrap(text[:300], _COLUMN_WIDTH - indent, _FONT_SIZE, max_lines=2):
            write(figure, left + indent, top, line, size=_FONT_SIZE)
            top += _LINE_HEIGHT
    return top


def _charts(figure: Figure, top: float, layout: Layout) -> None:
    box = Box(_MARGIN, top, _COLUMN_WIDTH + 0.3, _CHART_HEIGHT)
    if layout.signals:
        draw_signal_errors(figure, box, layout)
        if layout.curve is None:
            return  # signals have no modes whose energy could be drawn
    else:
        plane = layout.estimated.plane
        axes, coordinates = draw_field(figure, box, plane, expected_error_field(layout))
        if layout.target is None:
            draw_sensors(axes, layout, coordinates, small=True)
    axes = add_axes(
        figure, Box(_MARGIN + _COLUMN_WIDTH + 0.9, top, _COLUMN_WIDTH - 0.6, _CHART_HEIGHT - 0.42)
    )
    if layout.curve is None:
        energy = np.square(layout.singular_values / layout.singular_values[0])
        draw_chart(axes, [energy_series(energy)], LogScale())
        axes.set(title="Energy of each mode (% of the first)", xlabel="Mode")
        return
    series = layout_error_series(layout.curve)
    draw_errors(axes, series, layout.quality.projection_error)
    if series[0].spread is not None:
        axes.set(xlabel="Sensors (bars: ± one standard deviation)")
    axes.set(title="Error")
    axes.legend(
        loc="lower right", bbox_to_anchor=(1, 1), ncols=2, fontsize=_FONT_SIZE, borderaxespad=0
    )


def _sensor_table(figure: Figure, top: float, rows: int, layout: Layout) -> None:
    """Write the table of sensors as two blocks, side by side."""
    columns = _columns(layout)
    count = len(layout.sensors)
    edges = np.cumsum([0.3 if name == "Rank" else 0.56 for name in columns])
    edges *= _COLUMN_WIDTH / edges[-1]
    for left, start in ((_MARGIN, 0), (_MARGIN + _COLUMN_WIDTH + _GAP, rows)):
        if start >= count:
            break
        _horizontal_line(figure, left, top + _LINE_HEIGHT, _COLUMN_WIDTH)
        for edge, (name, cells) in zip(left + edges, columns.items(), strict=True):
            write(figure, edge, top, name, size=_FONT_SIZE, color=MUTED, ha="right")
            for row, cell in enumerate(cells[start : start + rows]):
                write(
                    figure,
                    edge,
                    top + (row + 1.3) * _LINE_HEIGHT,
                    cell,
                    size=_FONT_SIZE,
                    ha="right",
                )
    notes = ["Left, Top: the window's corner in pixels."] * ("Left" in columns)
    notes += [failure_meaning(layout.quality)] * ("If lost" in columns)
    notes += [f"The .csv export lists all {count:,} sensors."] * (count > 2 * rows)
    write(
        figure, _MARGIN, top + (rows + 1.6) * _LINE_HEIGHT, " ".join(notes), size=6.5, color=MUTED
    )


def _columns(layout: Layout) -> dict[str, list[str]]:
    unit = layout.plane.unit and printable(layout.plane.unit, 7)
    columns = {"Rank": [str(rank + 1) for rank in range(len(layout.sensors))]}
    if channels := layout.plane.channels_at(layout.sensors):
        columns["Name"] = [printable(name, 8) for name in channels]
    decimals = max(2 - math.floor(math.log10(layout.plane.spacing)), 0)
    for name, positions in zip("xy", layout.sensor_points.T, strict=True):
        columns[with_unit(name, unit)] = [f"{value:z.{decimals}f}" for value in positions]
    if (windows := interrogation(layout).windows) is not None:
        columns |= {"Left": list(map(str, windows[:, 0])), "Top": list(map(str, windows[:, 1]))}
    columns["Valid"] = [
        f"{math.floor(100 * fraction + 1e-6)} %" for fraction in layout.valid_fraction
    ]
    if layout.quality.failure_errors:
        columns["If lost"] = [f"{error:.3f}" for error in layout.quality.failure_errors]
    return columns


def _horizontal_line(figure: Figure, left: float, top: float, width: float) -> None:
    x, y = np.array([left, left + width]) / _PAGE[0], 1 - top / _PAGE[1]
    figure.add_artist(Line2D(x, [y, y], color=BORDER, linewidth=0.7))
