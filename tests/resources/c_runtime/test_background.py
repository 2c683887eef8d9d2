"""A background that the C runtime learns, against plain subtraction and against `replay`."""

import subprocess

import numpy as np
import pytest

from engine.sppiv.replay import replay
from engine.sppiv.replay_options import ReplayOptions
from tests.io_formats.writers.test_outside_readers import assert_close
from tests.particles import shifted_pair, with_reflections
from tests.resources.c_runtime.building import SANITIZERS, build, needs_linux_tools
from tests.resources.c_runtime.scenes import (
    BANDED_SIZE,
    all_around,
    as_8_bits,
    banded,
    hard_pairs,
    read_out,
)
from tests.resources.c_runtime.test_images import assert_agrees, program
from tests.resources.c_runtime.test_sources import RUNTIME

LEARNED = 4
PAIRS = with_reflections([shifted_pair(lambda *_: (2.3, -1.6), BANDED_SIZE, k) for k in range(6)])
PAIRS += hard_pairs(BANDED_SIZE)[6::3]


def subtracted(pairs):
    images = np.array(pairs)
    return list((images.astype(int) - images[:LEARNED].min(axis=0)).clip(0).astype(images.dtype))


CASES = {
    "whole, native": (all_around(BANDED_SIZE, (32, 32)), 0, ["-O3", "-march=native"]),
    "tiny windows": (all_around(BANDED_SIZE, (7, 6), [(1, 2), (-30, -21)]), 0, SANITIZERS),
    "many tiles": (all_around(BANDED_SIZE, (16, 12), [(-60, 60), (-4, 4)]), 2, SANITIZERS),
    "readout": (banded(), 9, [*SANITIZERS, "-DREADOUT"]),
}


@needs_linux_tools
@pytest.mark.parametrize("name", CASES)
def test_it_is_the_minimum_of_the_learned_pairs_and_leaves_no_negative_pixel(tmp_path, name):
    layout, extra, flags = CASES[name]
    pairs = read_out(PAIRS, layout) if "-DREADOUT" in flags else PAIRS
    macros = [f"LEARNED={LEARNED}", f"FEWPOINT_EXTRA_SEARCH={extra}", "FEWPOINT_MIN_RATIO=1.3"]
    run = program(tmp_path, layout, *flags, *(f"-D{macro}" for macro in macros))
    options = ReplayOptions(extra, ratio_by_search=False)
    got = assert_agrees(run, layout, pairs, options, LEARNED)
    np.testing.assert_allclose(
        got.shifts, replay(layout, subtracted(pairs), options).shifts, atol=1e-9
    )


def test_the_example_learns_from_its_first_pairs(tmp_path):
    rig = build(tmp_path, banded(), RUNTIME / "example.c", flags=["-O0", "-lm"])
    for bits, pairs in (("16", PAIRS), ("8", as_8_bits(PAIRS))):
        wanted = replay(banded(), subtracted(pairs)[LEARNED:]).amplitudes
        for flags, sent in (([], pairs), (["--readout"], read_out(pairs, banded()))):
            command = [rig, "--background", str(LEARNED), *flags, bits]
            printed = subprocess.check_output(command, input=np.array(sent).tobytes())
            table = np.loadtxt(printed.decode().splitlines(), delimiter=",", skiprows=1)
            assert table[0, 0] == LEARNED
            assert_close(table[:, 4:], wanted)
    for count, message in (("1", b"2 pairs or more"), ("99", b"No pair is left")):
        command = [rig, "--background", count, "16"]
        done = subprocess.run(command, input=np.array(PAIRS).tobytes(), capture_output=True)
        assert done.returncode == 2 and message in done.stderr
