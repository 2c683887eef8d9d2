"""`fewpoint_update` against the engine. No program here is linked with the maths library."""

import subprocess
from dataclasses import replace

import numpy as np
import pytest

from engine.data.rig import Rig
from engine.data.source import Source
from engine.estimation import ESTIMATORS
from tests.engine.estimation.test_gate import each_kind, hostile, layout_of, monitored, unseen
from tests.io_formats.writers.test_outside_readers import assert_close, designed, documented
from tests.made_layouts import made_layout
from tests.messages import notices
from tests.resources.c_runtime.building import SANITIZERS, build, needs_linux_tools

COMPILERS = ["gcc", "g++"]

PROGRAM = """
#include "layout.h"
#include "layout.h"
#include <stdio.h>
#include <string.h>

int main(void)
{
    static fewpoint_state state;
    double y[FEWPOINT_READINGS];
    unsigned char failed[FEWPOINT_SENSORS] = {0};
#ifndef NO_RESET
    memset(&state, 0x55, sizeof state);
    fewpoint_reset(&state);
#endif
    for (;;) {
        for (int i = 0; i < FEWPOINT_READINGS; ++i)
            if (scanf("%lf", &y[i]) != 1) return 0;
        EACH_FRAME
        const double *a = fewpoint_update(&state, y, failed);
        for (int i = 0; i < FEWPOINT_MODES; ++i) printf("%.17g ", a[i]);
#ifdef SHOW_GATE
        for (int i = 0; i < FEWPOINT_SENSORS; ++i) printf("%d ", state.rejected[i]);
        printf("%d %.17g", state.usable, state.novelty);
#endif
        printf("\\n");
    }
}
"""


def run_c(tmp_path, layout, readings, compiler="gcc", each_frame="", flags=(), program=PROGRAM):
    (tmp_path / "rig.c").write_text(program.replace("EACH_FRAME", each_frame), encoding="ascii")
    rig = build(tmp_path, layout, "rig.c", compiler, flags)
    numbers = " ".join(map(repr, readings.ravel().tolist())).encode("ascii")
    output = subprocess.run([rig], input=numbers, capture_output=True, check=True)
    return np.loadtxt(output.stdout.decode("ascii").splitlines(), ndmin=2)


def run_gate(tmp_path, layout, readings, *flags):
    """The amplitudes, rejected windows, usability and novelty of readings (frames, p, s)."""
    got = run_c(tmp_path, layout, readings, flags=["-DSHOW_GATE", *flags])
    return got[:, : layout.mode_count], got[:, layout.mode_count : -2] == 1, *got[:, -2:].T


def assert_gate_agrees(tmp_path, layout, readings, *flags):
    amplitudes, rejected, usable, novelty = run_gate(tmp_path, layout, readings, *flags)
    wanted = layout.estimator.run(readings.reshape(len(readings), -1))
    assert wanted.rejected.sum() > 10
    np.testing.assert_array_equal(rejected, wanted.rejected)
    np.testing.assert_allclose(novelty, monitored(layout, readings).novelty, rtol=1e-9)
    np.testing.assert_array_equal(usable, monitored(layout, readings).usable)
    assert_close(amplitudes, wanted.amplitudes)


@pytest.mark.parametrize("estimator", ESTIMATORS)
def test_c_reproduces_every_estimator(tmp_path, estimator):
    layout, readings, amplitudes = designed(estimator)
    assert_close(run_c(tmp_path, layout, readings), amplitudes, digits=6)


@each_kind
def test_the_gate_is_that_of_the_engine(tmp_path, kind):
    assert_gate_agrees(tmp_path, layout_of(*kind), hostile(layout_of(*kind)))


@needs_linux_tools
@pytest.mark.parametrize("flags", [["-O0", "-DNO_RESET"], SANITIZERS], ids=["zeroed", "sanitized"])
def test_the_gate_of_a_forecast_in_other_builds(tmp_path, flags):
    layout = layout_of("history", latency=1)
    assert_gate_agrees(tmp_path, layout, hostile(layout), *flags)


@pytest.mark.parametrize("gate", [True, False])
@pytest.mark.parametrize("estimator", ["ls", "history", "kalman"])
def test_a_loop_that_reads_only_the_novelty_fails_safely(tmp_path, estimator, gate):
    layout = layout_of(estimator, gate=gate)
    readings = unseen(layout)
    readings[50:80, 3:], readings[200] = np.nan, 9.99e9
    *_, usable, novelty = run_gate(tmp_path, layout, readings)
    acts = novelty < 3
    assert acts[:50].all() and not acts[54:80].any() and acts[130:200].all() and acts[-1]
    assert gate or (not acts[200] and not novelty[acts].any())
    np.testing.assert_array_equal(usable, monitored(layout, readings).usable)


@pytest.mark.parametrize("gate", [True, False])
def test_a_skipped_frame_is_one_in_which_every_reading_failed(tmp_path, gate):
    layout = layout_of("history", gate=gate)
    readings = unseen(layout)[:80]
    readings[[9, 30, 31, 32, 33, 34]] = np.nan
    update = "fewpoint_update(&state, y, failed)"
    program = PROGRAM.replace(update, f"y[0] <= DBL_MAX ? {update} : fewpoint_skip(&state)")
    got = run_c(tmp_path, layout, readings, flags=["-DSHOW_GATE"], program=program)
    assert_close(got[:, : layout.mode_count], layout.estimator.amplitudes(readings.reshape(80, -1)))
    np.testing.assert_array_equal(got[:, -2], monitored(layout, readings).usable)


def test_huge_readings_are_rejected_and_leave_no_trace(tmp_path):
    layout = layout_of("history")
    readings = unseen(layout)[:40]
    readings[10, 2], readings[20, [1, 5], 0], readings[30, 7] = 1e30, (1e200, -1e160), 1.7e308
    amplitudes, rejected, _, novelty = run_gate(tmp_path, layout, readings)
    huge = (np.abs(readings) > 1e9).any(axis=2)
    readings[huge] = np.nan
    assert rejected[huge].all() and novelty.max() < 3
    assert_close(amplitudes, layout.estimator.amplitudes(readings.reshape(40, -1)))


def test_past_the_most_failures_the_gate_puts_the_mean_in(tmp_path):
    layout = layout_of("ridge")
    readings = unseen(layout)[:4]
    readings[1, 3] = readings[2, [2, 6]] = 500
    readings[3, [0, 1]] = np.nan
    amplitudes, rejected, *_ = run_gate(tmp_path, layout, readings, "-DFEWPOINT_MOST_FAILURES=2")
    np.testing.assert_array_equal(rejected, readings[:, :, 0] == 500)
    mean = layout.estimator.reading_mean.reshape(-1, 2)
    readings[1, 3], readings[2, [2, 6]], readings[3, :2] = np.nan, mean[[2, 6]], mean[:2]
    plain = replace(layout.estimator, gate=None)
    assert_close(amplitudes, plain.amplitudes(readings.reshape(4, -1)))


@pytest.mark.parametrize("compiler", COMPILERS)
def test_c_replaces_failed_readings_as_the_engine_does(tmp_path, compiler):
    layout, random = made_layout(sensors=6), np.random.default_rng(0)
    readings = random.normal(size=(40, 12))
    readings[random.random(readings.shape) < np.linspace(0, 1, 40)[:, None]] = np.nan
    readings[0, 3] = np.inf
    assert_close(run_c(tmp_path, layout, readings, compiler), layout.estimator.amplitudes(readings))


def test_c_takes_failures_as_flags_and_can_fall_back_on_the_mean(tmp_path):
    layout, readings = made_layout(), np.random.default_rng(0).normal(size=(9, 8))
    lost = np.where(np.arange(8) // 2 == 1, np.nan, readings)
    got = run_c(tmp_path, layout, readings, each_frame="failed[1] = 1;", flags=["-ffast-math"])
    assert_close(got, layout.estimator.amplitudes(lost))
    means = np.where(np.isnan(lost), layout.estimator.reading_mean, lost)
    got = run_c(tmp_path, layout, lost, flags=["-DFEWPOINT_MOST_FAILURES=0"])
    assert_close(got, layout.estimator.amplitudes(means))


def test_c_turns_shifts_into_readings(tmp_path):
    layout = made_layout(("v", "u"))
    each = "for (int i = 0; i < FEWPOINT_SENSORS; ++i) fewpoint_set_shift(y, i, 2.0 + i, 5.0);"
    # One pixel is one m/s, and v points up the image.
    readings = np.array([[-5.0, 2, -5, 3, -5, 4, -5, 5]])
    got = run_c(tmp_path, layout, np.zeros((1, 8)), each_frame=each)
    assert_close(got, layout.estimator.amplitudes(readings))


@pytest.mark.parametrize("compiler", COMPILERS)
def test_the_smallest_header_with_awkward_names_and_no_rig_compiles(tmp_path, compiler):
    awkward = "*/\n#error escaped\n/* /*/ ??/ $guard \u202e風\\"
    layout = made_layout(
        (awkward,), 1, 1, (0,), unit=awkward, rig=Rig(), source=Source(names=(awkward,) * 5)
    )
    layout = replace(layout, warnings=notices(awkward * 9))
    readings = np.array([[1.0], [np.nan], [2.0]])
    assert_close(run_c(tmp_path, layout, readings, compiler), layout.estimator.amplitudes(readings))
    assert "needs the rig's image size" in (tmp_path / "layout.h").read_text(encoding="ascii")


def test_a_header_of_many_modes_and_lags(tmp_path):
    layout = made_layout(sensors=10, modes=200, lags=(*range(12), 16, 32))
    readings = np.random.default_rng(0).normal(size=(40, 20))
    assert_close(run_c(tmp_path, layout, readings), layout.estimator.amplitudes(readings))


def test_the_manuals_c_runs_as_printed(tmp_path):
    _, loop = documented("c")
    rig = """
        #include <stdio.h>
        int correlate(const int *window, const int *search_area, double *right, double *down)
        { *right = 2; *down = 5; return search_area && window != fewpoint_windows[1]; }
        void act(const double *a) { printf("%.17g %.17g %.17g", a[0], a[1], a[2]); }
        void stand_down(void) {}
        int main(void) { on_image_pair(); return 0; }
    """
    layout, readings = (
        made_layout(training_snapshots=1),
        np.array([[2, -5, np.nan, np.nan, 2, -5, 2, -5]]),
    )
    got = run_c(tmp_path, layout, readings, program=loop + rig)
    assert_close(got, layout.estimator.amplitudes(readings))


def test_readings_that_show_no_flow_are_blind_in_c_too(tmp_path):
    layout = layout_of("ridge")
    readings, mean = unseen(layout) + 5, layout.estimator.reading_mean + 5
    layout = replace(layout, estimator=replace(layout.estimator, reading_mean=mean))
    readings[100:140] *= np.linspace(0.1, 0.4, 40)[:, None, None]
    readings[100:140:3, 0, 1] = np.nan
    assert 10 < monitored(layout, readings).blind.sum() < 30
    assert_gate_agrees(tmp_path, layout, readings)
