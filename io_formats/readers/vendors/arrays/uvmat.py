"""UVMAT's netCDF files of correlation results."""

import re
from dataclasses import replace

import numpy as np

from engine.base.arrays import Flags, Floats
from io_formats.readers.arrays.stages import choose_stage
from io_formats.readers.arrays.variables import Container
from io_formats.readers.core.context import ReadContext, Recording, stated_rig
from io_formats.readers.core.timing import Times
from io_formats.readers.core.validity import Rule, zero_valid
from io_formats.readers.vendors.arrays.vector_lists import columns, list_recording

_SUFFIXES = {"original": "", "smoothed": "_smooth"}
# FF marks false vectors. F only warns, except for this code of a failed or masked correlation.
_FAILED = 3
# Positions are stored in single precision, so they are compared to this many decimals.
_DECIMALS = 2
# Failed vectors have other positions, so a grid need only fit this share of all.
_MOST = 0.9


def _correlated(warnings: Floats) -> Flags:
    return warnings != _FAILED


_FLAGS: dict[str, Rule] = {"FF": zero_valid, "F": _correlated}


def read_container(context: ReadContext, container: Container) -> Recording | None:
    """The last pass. Its variables and attributes start with `Civ1_` or `Civ2_`."""
    variables = container.variables
    passes = [name[:-1] for name in variables if re.fullmatch(r"Civ\d_U", name)]
    if not passes or context.options.variables:
        return None
    civ = max(passes)
    stages = [stage for stage, suffix in _SUFFIXES.items() if f"{civ}U{suffix}" in variables]
    suffix = _SUFFIXES[choose_stage(context, stages, "UVMAT")]
    flags = [civ + name for name in _FLAGS if civ + name in variables]
    names = [civ + name for name in ("X", "Y", "U", "V", f"U{suffix}", f"V{suffix}")]
    table = columns(context, container, names + flags)
    steps = container.numbers(f"{civ}Dx") + container.numbers(f"{civ}Dy")
    if container.numbers(f"{civ}CheckGrid") == [1]:  # the user's own list of positions
        steps = []
    with np.errstate(all="ignore"):
        points = _nodes(context, table[:, :2], np.nan_to_num(table[:, 2:4]), steps, civ == "Civ1_")
    marks = zip(flags, table[:, len(names) :].T, strict=True)
    rules = {name: (values, _FLAGS[name.removeprefix(civ)]) for name, values in marks}
    recording = list_recording(context, "UVMAT", points, table[:, 4:6], rules)
    rig = stated_rig(window=container.numbers(f"{civ}CorrBoxSize"))
    time = container.numbers(f"{civ}Time")
    return replace(recording, rig=rig, times=Times(np.array(time)) if len(time) == 1 else None)


def _nodes(
    context: ReadContext, stored: Floats, shifts: Floats, steps: list[float], first_pass: bool
) -> Floats:
    """The grid nodes of vectors that are stored half of their displacement from their windows."""
    windows: Floats = np.round(stored - shifts / 2, _DECIMALS)
    if len(steps) != 2 or not all(1 <= step < 1e6 for step in steps):
        return windows
    offset, share = _commonest(windows % steps)
    # A second pass starts each window half of the expected displacement before its node, at the
    # centre of the nearest pixel. UVMAT rounds in the image, whose y points the other way.
    signs = np.array([1, -1])
    centres = signs * (np.floor(signs * (windows + np.round(shifts) / 2)) + 0.5)
    moved_offset, moved_share = _commonest(centres % steps)
    may_be_moved = not first_pass and (offset % 1 == 0.5).all() and moved_share >= _MOST
    if share < _MOST or may_be_moved:
        offset, windows = moved_offset, stored
    offset = context.series_cache.setdefault(f"offset of a grid with steps {steps}", offset)
    return offset + np.round((windows - offset) / steps) * steps


def _commonest(rows: Floats) -> tuple[Floats, float]:
    """The row that occurs most often, and its share of all rows."""
    distinct, counts = np.unique(np.round(rows, _DECIMALS), axis=0, return_counts=True)
    return distinct[counts.argmax()], counts.max() / len(rows)
