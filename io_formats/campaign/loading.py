"""Files, folders and wildcards to `Snapshots`, or to Fewpoint's own HDF5."""

import contextlib
import math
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
from io_formats.campaign.listing import batches
from io_formats.campaign.screening import Screened
from io_formats.common.atomic import replacing, require_writable
from io_formats.common.errors import FileError
from io_formats.common.import_options import NO_OPTIONS, ImportOptions
from io_formats.common.overwriting import protect_inputs
from io_formats.common.windows.long_paths import reachable
from io_formats.readers.converted import ConvertedWriter
from io_formats.readers.core.description import describe
from io_formats.readers.core.storage import Scratch, StoredArray

EXAMPLE = "example"


def load(
    inputs: Sequence[str | Path],
    options: ImportOptions = NO_OPTIONS,
    progress: Progress = silent,
    memory: int | None = None,
    tolerated: ImportOptions = NO_OPTIONS,
) -> Snapshots:
    """Read the inputs as runs on one plane.

    Values that take more than half of `memory` stay on disk: in their own files where those can be
    read by blocks of points, and else in a temporary file. An option that has no effect on these
    files is refused unless it is among the `tolerated` ones, such as those that a project has
    stored.
    """
    return load_with_files(inputs, options, progress, memory, tolerated)[0]


def load_with_files(
    inputs: Sequence[str | Path],
    options: ImportOptions,
    progress: Progress,
    memory: int | None,
    tolerated: ImportOptions = NO_OPTIONS,
) -> tuple[Snapshots, list[Path]]:
    """The result of `load`, and the files that it comes from, which no output may replace."""
    if is_example(inputs):
        return _example(), []
    budget = memory or default_budget()
    assembly = _assembly(inputs, options, progress, budget, tolerated)
    return _read(assembly, progress, budget), _input_files(assembly, inputs)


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
    assembly = None
    if not is_example(inputs):
        assembly = _assembly(inputs, options, progress, memory or default_budget())
        protect_inputs(_input_files(assembly, inputs), [output])
    with replacing(output) as draft, contextlib.closing(ConvertedWriter(draft)) as writer:
        if assembly is None:
            snapshots = _example()
            writer.allocate(snapshots.values.shape, snapshots.values.dtype)[:, :] = (
                snapshots.values[:, :]
            )
            screened = Screened(snapshots, ())
        else:
            screened = assembly.copied(writer.allocate)
        writer.finish(screened.cleaned)
    return describe(screened.snapshots)


def is_example(inputs: Sequence[str | Path]) -> bool:
    """Whether the input is the built-in example. A folder of that name is written ./example."""
    return len(inputs) == 1 and str(inputs[0]) == EXAMPLE


def _example() -> Snapshots:
    from resources.example import synthetic_wake

    return synthetic_wake()


def _assembly(
    inputs: Sequence[str | Path],
    options: ImportOptions,
    progress: Progress,
    budget: int,
    tolerated: ImportOptions = NO_OPTIONS,
) -> Assembly:
    if not inputs:
        raise SettingsError("Name a folder or a file to read.")
    last = Step(STAGE, 0, 1)

    def report(step: Step) -> None:
        nonlocal last
        progress(last := step)

    finder = Finder(options, budget, lambda: progress(last))
    finder.check_options(runs := finder.runs(inputs), tolerated)
    return Assembly(finder, runs, report)


def _files(assembly: Assembly) -> list[Path]:
    mask = assembly.finder.options.mask
    files = [path for run in assembly.runs for path in run.files] + assembly.finder.side_files
    return [*files, reachable(mask)] if mask and reachable(mask).is_file() else files


def _input_files(assembly: Assembly, inputs: Sequence[str | Path]) -> list[Path]:
    """The files that are read, and those that the user named even if they are skipped."""
    named = [path for batch in batches(inputs) if batch.named for path in batch.files]
    return list(dict.fromkeys([*_files(assembly), *named]))


def _cache_key(assembly: Assembly) -> str | None:
    """Only series are cached: one file of arrays is read as fast as its copy would be."""
    if not any(run.is_series for run in assembly.runs):
        return None
    runs = [(run.name, len(run)) for run in assembly.runs]
    finder = assembly.finder
    return cache.key_for(_files(assembly), (finder.options, finder.notes, runs), finder.tick)
