"""`fewpoint_process_readout_u8` and `_u16` against whole images, and against `replay`."""

import subprocess

import numpy as np
import pytest

from engine.sppiv.replay import replay
from engine.sppiv.replay_options import ReplayOptions
from io_formats.documents.rig_arrays import rig_arrays
from tests.io_formats.writers.test_outside_readers import assert_close
from tests.resources.c_runtime.building import SANITIZERS, build, needs_linux_tools
from tests.resources.c_runtime.scenes import BANDED_SIZE, as_8_bits, banded, hard_pairs, read_out
from tests.resources.c_runtime.test_images import assert_agrees, program
from tests.resources.c_runtime.test_sources import RUNTIME

PAIRS = hard_pairs(BANDED_SIZE)


@needs_linux_tools
@pytest.mark.parametrize(("bands", "flags"), [(1, SANITIZERS), (3, SANITIZERS), (2, ["-O2"])])
def test_readout_images_give_exactly_the_results_of_whole_ones(tmp_path, bands, flags):
    layout, kinds = banded(bands), (PAIRS, as_8_bits(PAIRS))
    assert len(rig_arrays(layout)["readout_bands"]) == bands
    wanted = list(map(program(tmp_path, layout, *flags), kinds))
    run = program(tmp_path, layout, *flags, "-DREADOUT")
    for pairs, whole in zip(kinds, wanted, strict=True):
        for padding in (0, 7):
            np.testing.assert_equal(vars(run(read_out(pairs, layout), padding)), vars(whole))


@needs_linux_tools
@pytest.mark.parametrize("extra", [5, 60])
def test_an_extra_search_ends_at_the_edge_of_its_band(tmp_path, extra):
    layout, macros = banded(), [f"-DFEWPOINT_EXTRA_SEARCH={extra}", "-DFEWPOINT_MIN_RATIO=1.3"]
    run = program(tmp_path, layout, *SANITIZERS, "-DREADOUT", *macros)
    pairs, options = read_out(PAIRS[::3], layout), ReplayOptions(extra, ratio_by_search=False)
    got = assert_agrees(lambda images: run(images, padding=0), layout, pairs, options)
    top, _, bottom = rig_arrays(layout)["readout_bands"][:, 3]
    for _, second in pairs:
        second[:top] = second[-bottom:] = 9
    np.testing.assert_array_equal(run(pairs).ratios[:, [0, 4]], got.ratios[:, [0, 4]])


def test_the_readout_windows_cover_the_same_pixels():
    arrays, (image, _) = rig_arrays(banded()), PAIRS[0]
    ((sent,),) = read_out([[image]], banded())
    for (x, y, w, h), (left, top, *_) in zip(
        arrays["windows"], arrays["readout_windows"], strict=True
    ):
        np.testing.assert_array_equal(
            sent[top : top + h, left : left + w], image[y : y + h, x : x + w]
        )


def test_the_example_takes_readout_images(tmp_path):
    rig = build(tmp_path, banded(), RUNTIME / "example.c", flags=["-O0", "-lm"])
    for bits, pairs in (("16", PAIRS), ("8", as_8_bits(PAIRS))):
        piped = np.array(read_out(pairs, banded())).tobytes()
        printed = subprocess.check_output([rig, "--readout", bits], input=piped)
        table = np.loadtxt(printed.decode().splitlines(), delimiter=",", skiprows=1)
        assert_close(table[:, 4:], replay(banded(), pairs).amplitudes)
