"""The C runtime takes the weak peaks that `replay` takes."""

from dataclasses import replace

import numpy as np
import pytest

from engine.data.commands import Commands
from engine.data.source import Signal
from engine.sppiv.replay import replay
from engine.study import Study
from tests.engine.sppiv.test_weak_peaks import DESIGNS, designed, hostile_pairs
from tests.filmed_flow import camera, dim_film, vectors
from tests.io_formats.writers.test_outside_readers import assert_close
from tests.resources.c_runtime.building import SANITIZERS, needs_linux_tools
from tests.resources.c_runtime.test_images import REJECTED, VALID, program


def assert_same(got, wanted):
    assert wanted.weak.sum() > 10
    np.testing.assert_array_equal(~np.isin(got.status, [VALID, REJECTED]), wanted.failed)
    np.testing.assert_array_equal(got.usable, wanted.usable)
    assert_close(got.amplitudes, wanted.amplitudes)
    if wanted.rejected is not None:
        np.testing.assert_array_equal(got.status == REJECTED, wanted.rejected)
        assert_close(got.novelty, wanted.novelty)


@needs_linux_tools
@pytest.mark.parametrize("name", DESIGNS)
def test_dim_and_blind_pairs_agree_with_replay(tmp_path, name):
    layout, pairs = designed(name), hostile_pairs()
    assert_same(program(tmp_path, layout, *SANITIZERS)(pairs), replay(layout, pairs))


def test_the_commands_are_part_of_what_the_gate_expects(tmp_path):
    issued = np.roll(vectors().values[:, 200, :1], -1, axis=0) * 100
    data = replace(vectors(), rig=camera()).with_commands(Commands(issued, (Signal("c"),)))
    layout = Study(data).design(designed("a gate that predicts").settings)
    got = program(tmp_path, layout, "-O0")(dim_film())
    assert_same(got, replay(layout, dim_film(), commands=got.amplitudes[:, :1]))


@needs_linux_tools
def test_a_frame_with_too_many_failures_takes_none(tmp_path):
    layout = designed("a gate")
    got = program(tmp_path, layout, *SANITIZERS, "-DFEWPOINT_MOST_FAILURES=2")(dim_film())
    wanted = replay(layout, dim_film())
    unclear = wanted.failed | wanted.weak
    many = unclear.sum(axis=1) > 1
    np.testing.assert_array_equal(got.status[many] != VALID, unclear[many])
