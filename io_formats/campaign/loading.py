"""Files, folders and wildcards to `Snapshots`, or to Fewpoint's own HDF5."""

import contextlib
import json
import math
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from engine.base.errors import SettingsError
from engine.base.memory import default_budget
from engine.base.progress import Progress, Step, silent
from engine.data.snapshots import Snapshots
from io_formats.campaign import cache
from io_formats.campaign.assembly import Assembly
from io_formats.campaign.copying import STAGE, Sink
from io_formats.campaign.finding import Finder
from io_formats.campaign.names.patterns import wildcard
from io_formats.campaign.runs import Run
from io_formats.campaign.screening import Screened
from io_formats.common.atomic import replacing, require_writable
from io_formats.common.errors import FileError
from io_formats.common.file_kinds import hdf5_text
from io_formats.common.import_options import NO_OPTIONS, ImportOptions
from io_formats.common.overwriting import FOUND, MAX_FOLDER_DEPTH
from io_formats.common.windows.long_paths import real_path
from io_formats.readers.converted import ConvertedWriter
from io_formats.readers.core.description import describe
from io_formats.readers.core.storage import Scratch, StoredArray

EXAMPLE, ACTUATED_EXAMPLE = EXAMPLES = "example", "actuated-example"
"""The inputs that are built in."""


def load(
    inputs: Sequence[str | Path],
    options: ImportOptions = NO_OPTIONS,
    progress: Progress = silent,
    memory: int | None = None,
) -> Snapshots:
    """Read the inputs as runs on one plane.

    Values that take more than half of `memory` stay on disk: in their own files where those can be
    read by blocks of points, and else in a temporary file.
    """
    if is_example(inputs):
        return _example(inputs)
    budget = memory or default_budget()
    return _read(_assembly(inputs, options, progress, budget), progress, budget)


def _read(assembly: Assembly, progress: Progress, budget: int) -> Snapshots:
    def fits(shape: tuple[int, ...], dtype: np.dtype[Any]) -> bool:
        return math.prod(shape) * dtype.itemsize <= budget // 2

    def allocate(shape: tuple[int, ...], dtype: np.dtype[Any]) -> Sink:
        if fits(shape, dtype):
            return np.empty(shape, dtype)
        return StoredArray(Scratch(math.prod(shape) * dtype.itemsize), 0, shape, dtype)

    in_memory = fits(assembly.shape, assembly.dtype)
    if not in_memory and assembly.can_stay_on_disk:
        return assembly.in_place().snapshots
    key = _cache_key(assembly) if in_memory else None
    if key and (snapshots := cache.fetch(key, assembly.finder.tick)) is not None:
        return snapshots
    snapshots = assembly.copied(allocate).snapshots
    if key:
        cache.keep(key, snapshots, lambda: progress(Step(STAGE, 1, 1)))
    return snapshots


def convert(
    inputs: Sequence[str | Path],
    output: Path,
    options: ImportOptions = NO_OPTIONS,
    progress: Progress = silent,
    memory: int | None = None,
) -> dict[str, Any]:
    """Write the inputs to one HDF5 file, a block at a time, and return its description."""
    if output.suffix.lower() not in (".h5", ".hdf5"):
        raise FileError(output, "cannot be written: converted data needs the ending .h5.")
    require_writable(output)
    assembly, replaceable = None, []
    if not is_example(inputs):
        assembly = _assembly(inputs, options, progress, memory or default_budget())
        replaceable = [FOUND] * _is_conversion_of(assembly.runs, output)
    with (
        replacing(output, replaceable) as draft,
        contextlib.closing(ConvertedWriter(draft)) as writer,
    ):
        if assembly is None:
            example = _example(inputs)
            writer.allocate(example.values.shape, example.values.dtype)[:, :] = example.values[:, :]
            screened = Screened(example, example)
        else:
            screened = assembly.copied(writer.allocate)
        writer.finish(screened.cleaned)
    return describe(screened.snapshots)


def is_example(inputs: Sequence[str | Path]) -> bool:
    """Whether the input is a built-in example. A folder of that name is written ./example."""
    return len(inputs) == 1 and str(inputs[0]) in EXAMPLES


def _example(inputs: Sequence[str | Path]) -> Snapshots:
    from resources.actuated_flow import actuated_shear_layer
    from resources.example import synthetic_wake

    return synthetic_wake() if str(inputs[0]) == EXAMPLE else actuated_shear_layer()


def _assembly(
    inputs: Sequence[str | Path], options: ImportOptions, progress: Progress, budget: int
) -> Assembly:
    if not inputs:
        raise SettingsError("Name a folder or a file to read.")
    last = Step(STAGE, 0, 1)

    def report(step: Step) -> None:
        nonlocal last
        progress(last := step)

    finder = Finder(options, budget, lambda: progress(last))
    return Assembly(finder, finder.runs(inputs), report)


def _is_conversion_of(runs: Sequence[Run], path: Path) -> bool:
    """Whether a file was converted from files that are all among those of these runs."""
    with contextlib.suppress(ValueError, LookupError, TypeError):
        names = json.loads(hdf5_text(path, "description"))["source"]["names"]
        # A name may join the files of several components, or go on with a run inside the file.
        originals = {re.split(r" \+ |: ", name)[0] for name in names}
        present = {
            name
            for file in (file for run in runs for file in run.files)
            for name in (file.name, wildcard(file), *real_path(file).parts[-2 - MAX_FOLDER_DEPTH :])
        }
        return bool(originals) and originals <= present
    return False


def _cache_key(assembly: Assembly) -> str | None:
    """Only series are cached: one file of arrays is read as fast as its copy would be."""
    if not any(run.is_series for run in assembly.runs):
        return None
    runs = [(run.name, len(run)) for run in assembly.runs]
    finder = assembly.finder
    files = finder.files_of(assembly.runs)
    return cache.key_for(files, (finder.options, list(finder.notes), runs), finder.tick)
