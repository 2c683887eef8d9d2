"""The C header's whole frame, against OpenCV's correlations of the same windows, on one core.

python -m benchmarks.c_header FOLDER
"""

import argparse
import ctypes
import os
import subprocess
import tempfile
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import pairwise
from pathlib import Path

import cv2
import numpy as np
from scipy.signal import lfilter

from benchmarks.inputs import scratch, unpacked
from engine.base.arrays import Floats
from engine.data.commands import Commands
from engine.data.plane import Plane
from engine.data.rig import Rig
from engine.data.snapshots import Snapshots
from engine.data.source import Signal
from engine.layout import Layout
from engine.settings.settings import Settings
from engine.sppiv.correlation import Correlator, Image
from engine.sppiv.interrogation import interrogation
from engine.study import Study
from io_formats.images.image_files import read_image
from io_formats.writers import write_layout

Pair = tuple[Image, Image]

_SENSORS = 20
_LAGS = (*range(12), 16, 32)
_ROUNDS = 40
_NATIVE = "-O3 -march=native"


@dataclass(frozen=True)
class Case:
    radius: int
    flags: str
    bits: int
    modes: int = 10
    failing: int = 0
    """Windows that are made blank. As many more get a spurious vector, for the gate to reject."""
    window: int = 32
    commands: int = 0
    readout: bool = False
    background: bool = False

    def __str__(self) -> str:
        parts = [f"±{self.radius}", f"{self.bits} bits", f"`{self.flags}`"]
        parts += [f"windows of {self.window}"] * (self.window != Case.window)
        parts += [f"{self.modes} modes"] * (self.modes != Case.modes)
        parts += [f"{2 * self.failing} windows spoiled"] * (self.failing > 0)
        parts += [f"{self.commands} commands"] * (self.commands > 0)
        parts += ["readout images"] * self.readout + ["less a background"] * self.background
        return ", ".join(parts)


CASES = [
    *(Case(8, flags, bits) for flags in (_NATIVE, "-O2") for bits in (8, 16)),
    *(Case(16, _NATIVE, bits) for bits in (8, 16)),
    Case(8, _NATIVE, 16, readout=True),
    Case(8, _NATIVE, 16, background=True),
    Case(8, _NATIVE, 16, commands=2),
    Case(8, _NATIVE, 16, modes=200),
    Case(8, _NATIVE, 16, modes=200, commands=2),
    Case(8, _NATIVE, 16, modes=200, failing=4),
    Case(16, "-O2", 16),
    Case(8, "-O2 -DFEWPOINT_PORTABLE", 16),
    Case(32, _NATIVE, 16, window=64),
]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="a folder with airfoil-run, or its archive")
    folder = unpacked(parser.parse_args().data, "airfoil-run") / "images"
    cv2.setNumThreads(1)
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    print(f"OpenCV {cv2.__version__}; times in microseconds per frame\n")
    print(
        "| Search, pixels and build | Instructions | Failed windows | Median | 99th percentile "
        "| OpenCV | Ratio | Of the multiply-add limit |\n|---|---|---|---|---|---|---|---|"
    )
    for case in CASES:
        print(f"| {case} | {' | '.join(_measure(case, folder))} |", flush=True)


def _measure(case: Case, folder: Path) -> list[str]:
    layout = _layout(folder, case.window, case.radius, case.modes, case.commands)
    pairs = _spoiled(_pairs(folder, case.bits), layout, case.failing)
    macros = " -DREADOUT" * case.readout + " -DBACKGROUND" * case.background
    library = _library(layout, case.flags + macros)
    sent = _read_out(pairs, layout) if case.readout else pairs
    addresses = [(a.ctypes.data, b.ctypes.data, a.itemsize) for a, b in sent]
    for pair in addresses if case.background else ():
        library.learn(*pair)
    patches = _patches(pairs, layout)

    def ours(index: int) -> int:
        return int(library.process(*addresses[index]))

    def theirs(index: int) -> None:
        for window, area in patches[index]:
            cv2.matchTemplate(area, window, cv2.TM_CCOEFF_NORMED)

    failed = np.mean([ours(index) for index in range(len(pairs))])
    # The two take turns, so that a slow spell of the machine hits both alike.
    rounds = [
        (_times(ours, len(pairs)), _times(theirs, len(pairs)), _peak_rate(library, case.bits))
        for _ in range(_ROUNDS)
    ]
    own, peer, rates = map(np.array, zip(*rounds, strict=True))
    median, limit = np.median(own), np.median(rates)
    products = _SENSORS * (case.window * (2 * case.radius + 1)) ** 2
    return [
        library.instructions().decode(),
        f"{failed:.1f}",
        *(f"{value:.0f}" for value in (median, np.percentile(own, 99), np.median(peer))),
        f"{np.median(peer) / median:.1f}",
        f"{100 * products / median / limit:.0f} %" if limit else "",
    ]


def _times(work: Callable[[int], object], count: int) -> Floats:
    """The microseconds of each call."""
    ends = [time.perf_counter()]
    for index in range(count):
        work(index)
        ends.append(time.perf_counter())
    return 1e6 * np.diff(ends)


def _peak_rate(library: ctypes.CDLL, bits: int) -> float:
    """Products per microsecond, with the same instructions and nothing else to do."""
    start = time.perf_counter()
    products = library.multiply_add_only(100_000, bits // 8)
    return float(1e-6 * products / (time.perf_counter() - start))


def _library(layout: Layout, flags: str) -> ctypes.CDLL:
    folder = Path(tempfile.mkdtemp(dir=scratch()))
    write_layout(layout, [folder / "layout.h"])
    command = [os.environ.get("CC", "gcc"), *flags.split(), "-shared", "-fPIC", "-I."]
    command += [str(Path(__file__).with_suffix(".c")), "-lm", "-o", "rig.so"]
    subprocess.run(command, cwd=folder, check=True)
    library = ctypes.CDLL(str(folder / "rig.so"))
    library.process.argtypes = [ctypes.c_void_p, ctypes.c_void_p, ctypes.c_int]
    library.learn.argtypes = library.process.argtypes
    library.instructions.restype = ctypes.c_char_p
    library.multiply_add_only.argtypes = [ctypes.c_long, ctypes.c_int]
    library.multiply_add_only.restype = ctypes.c_long
    return library


@cache
def _pairs(folder: Path, bits: int) -> list[Pair]:
    images = [read_image(path) for path in sorted(folder.glob("*.tif"))]
    if bits == 8:
        images = [(image >> 8).astype(np.uint8) for image in images]
    return list(pairwise(images))


@cache
def _layout(folder: Path, window: int, radius: int, modes: int, commands: int) -> Layout:
    """A gated `history` layout whose searches are ±radius about each window's usual shift.

    The run is too short for 200 modes, so the training flow is synthetic noise about those shifts.
    """
    pairs, margin = _pairs(folder, 16), window // 2 + radius + 16
    size = np.array(pairs[0][0].shape[::-1])
    x, y = (np.arange(margin, end - margin, 16.0) for end in size)
    plane = Plane.from_axes(x, y, "px")
    rig = Rig(tuple(size.tolist()), (0.0, 0.0), (1.0, 1.0), (window, window), frame_rate=1000.0)
    windows = np.pad(rig.window_corners(plane.points), ((0, 0), (0, 2)), constant_values=window)
    correlator = Correlator(windows, np.tile([-16, 16], (len(plane), 2, 1)), size)
    shifts = np.median([correlator(*pair).shifts for pair in pairs[::10]], axis=0)
    noise = np.random.default_rng(0).normal(size=(1000, *shifts.shape))
    values = shifts + 0.1 * lfilter([1.0], [1.0, -0.95], noise, axis=0)
    snapshots = Snapshots(values, plane, ("u", "v"), "px/frame", rig=rig)
    if commands:
        names = tuple(Signal(f"c{k}") for k in range(commands))
        issued = np.random.default_rng(1).normal(size=(len(values), commands))
        snapshots = snapshots.with_commands(Commands(issued, names))
    settings = Settings(_SENSORS, modes, "qd", "history", folds=0, lags=_LAGS)
    layout = Study(snapshots).design(settings)
    # A search reaches 3 pixels beyond the range of the readings.
    reading_range = np.rint(shifts[layout.sensors, :, None]) + (radius - 3) * np.array([-1, 1])
    return replace(layout, reading_range=reading_range)


def _spoiled(pairs: list[Pair], layout: Layout, count: int) -> list[Pair]:
    """Make `count` windows blank, and move the particles of as many others by 5 pixels."""
    windows, random = np.asarray(interrogation(layout).windows), np.random.default_rng(0)
    spoiled = []
    for first, second in pairs if count else ():
        changed = first.copy()
        for turn, (x, y, width, height) in enumerate(random.permutation(windows)[: 2 * count]):
            moved = first[y + 5 : y + 5 + height, x : x + width]
            changed[y : y + height, x : x + width] = moved if turn % 2 else 0
        spoiled.append((changed, second))
    return spoiled or pairs


def _read_out(pairs: list[Pair], layout: Layout) -> list[Pair]:
    """The pairs as a camera sends them that reads only the layout's readout."""
    readout = interrogation(layout).readout
    assert readout
    rows = [band.top + row for band in readout.bands for row in range(band.height)]
    pixels = np.ix_(rows, range(readout.left, readout.left + readout.width))
    # Pairs of a sequence share an image, which is then still in the cache.
    cut = {id(image): image[pixels] for pair in pairs for image in pair}
    return [(cut[id(first)], cut[id(second)]) for first, second in pairs]


def _patches(pairs: Sequence[Pair], layout: Layout) -> list[list[Pair]]:
    """Each frame's windows and search areas, cut out beforehand and in a type that OpenCV takes."""

    def cut(image: Image, left: int, top: int, width: int, height: int) -> Image:
        kind = np.uint8 if image.itemsize == 1 else np.float32
        return np.ascontiguousarray(image[top : top + height, left : left + width], dtype=kind)

    camera = interrogation(layout)
    boxes = np.stack([np.asarray(camera.windows), np.asarray(camera.search_areas)], axis=1)
    return [[(cut(a, *window), cut(b, *area)) for window, area in boxes] for a, b in pairs]


if __name__ == "__main__":
    main()
