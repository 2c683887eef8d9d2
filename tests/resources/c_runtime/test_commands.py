"""The header with commands: one frame at a time, and in a closed loop."""

import ctypes
import re
import runpy
import subprocess

import numpy as np
import pytest
from scipy.linalg import solve_discrete_are

import fewpoint
from examples import close_the_loop
from tests.conftest import ROOT
from tests.engine.driven import driven
from tests.resources.c_runtime.building import SANITIZERS, compile_c, needs_linux_tools, require

pytestmark = pytest.mark.filterwarnings("ignore::fewpoint.FewpointWarning")

LIBRARY = """
    #include "layout.h"
    static fewpoint_state state;
    void set(const double *commands) { fewpoint_set_commands(&state, commands); }
    int update(const double *readings, double *amplitudes)
    {
        const double *a = readings ? fewpoint_update(&state, readings, 0) : fewpoint_skip(&state);
        for (int i = 0; i < FEWPOINT_MODES; ++i) amplitudes[i] = a[i];
        return state.usable + (state.novelty < FEWPOINT_UNUSUAL_FLOW ? 0 : 2);
    }
"""
USABLE, ALARM = 1, 2


class Header:
    def __init__(self, layout, folder):
        folder.mkdir(exist_ok=True)
        layout.save(folder / "layout.h")
        (folder / "rig.c").write_text(LIBRARY, encoding="ascii")
        compile_c("gcc", "-O0", "-shared", "-fPIC", "rig.c", "-o", "rig.dll", folder=folder)
        self._library = ctypes.CDLL(str(folder / "rig.dll"))
        self._modes = len(layout.arrays["feedback"])

    def update(self, readings):
        amplitudes = np.zeros(self._modes)
        given = None if readings is None else np.array(readings, float)
        return amplitudes, self._library.update(
            given if given is None else given.ctypes, amplitudes.ctypes
        )

    def set(self, commands):
        given = np.array(commands, float, ndmin=1)
        self._library.set(given.ctypes)


def small_layout(**options):
    values, commands = driven().values.reshape(-1, 5, 6, 2), driven().commands.values
    data = fewpoint.from_arrays(u=values[..., 0], v=values[..., 1])
    layout = fewpoint.design(data, 4, commands=commands, modes=6, folds=0, **options)
    return layout, layout.readings(data)[:40], commands


@pytest.mark.parametrize("gate", [True, False])
@pytest.mark.parametrize("commands_are", [None, [np.nan, 0], [0, np.inf]])
def test_a_frame_after_unknown_commands_is_not_usable(tmp_path, gate, commands_are):
    layout, readings, commands = small_layout(gate=gate)
    header, states = Header(layout, tmp_path), []
    for k, frame in enumerate(readings):
        states.append(header.update(frame)[1])
        if (given := commands[k] if k != 20 else commands_are) is not None:
            header.set(given)
    assert states[10:22] == [USABLE] * 11 + [ALARM] and states[-1] == USABLE


def test_a_skipped_frame_takes_its_commands_too(tmp_path):
    layout, readings, commands = small_layout(latency=1)
    header, found = Header(layout, tmp_path), []
    readings[20] = np.nan
    for k, frame in enumerate(readings):
        found.append(header.update(None if k == 20 else frame)[0])
        header.set(commands[k + 1])
    fields = layout.arrays["mean"] + np.einsum("nsr,mr->mns", layout.arrays["modes"], found)
    np.testing.assert_allclose(fields, layout.estimate(readings, commands[:40]), atol=1e-6)


@needs_linux_tools
@pytest.mark.parametrize("compiler", ["gcc", "g++"])
def test_the_manuals_loop_builds_and_stays_within_its_arrays(tmp_path, compiler):
    small_layout(estimator="history", latency=3)[0].save(tmp_path / "layout.h")
    page = (ROOT / "docs" / "control.md").read_text(encoding="utf-8")
    source = (
        re.search(r"```c\n(.*?)```", page, re.DOTALL)[1]
        + """
        void decide(const double *a, double *c) { c[0] = a[0]; }
        void send(const double *c) { (void)c; }
        int main(void) { for (int k = 0; k < 99; ++k) on_readings(fewpoint_reading_mean); }"""
    )
    (tmp_path / "rig.c").write_text(source, encoding="ascii")
    compile_c(compiler, *SANITIZERS, "rig.c", "-o", "rig.exe", folder=tmp_path)
    assert subprocess.run([tmp_path / "rig.exe"], check=False).returncode == 0


@pytest.mark.parametrize("latency, limit", [(0, 0.06), (2, 0.15)])
@pytest.mark.parametrize("seed", range(5))
def test_feedback_calms_the_ginzburg_landau_flow(shared, tmp_path, seed, latency, limit):
    tunnel = runpy.run_path(str(shared / "cases" / "actuated_flow.py"))
    simulate = tunnel["simulate"]
    _, measured, commands = simulate(1500, tunnel["steps"](0.6, seed), seed=seed)
    u, v = measured[:, None].transpose(3, 0, 1, 2)
    data = fewpoint.from_arrays(x=tunnel["X"], y=[0.0], u=u, v=v)
    options = {"commands": commands, "latency": latency, "modes": 12, "folds": 0}
    layouts = [fewpoint.design(data, 2, estimator=e, **options) for e in ("kalman", "history")]
    a, b = layouts[0].arrays["plant_a"], layouts[0].arrays["plant_b"]
    cost = solve_discrete_are(a, b, np.eye(len(a)), np.eye(1))
    gain = np.linalg.solve(1 + b.T @ cost @ b, b.T @ cost @ a)
    free = np.square(simulate(1000, seed=seed + 50)[0]).sum()
    for number, layout in enumerate(layouts):
        header, issued = Header(layout, tmp_path / str(number)), [0.0] * latency
        sensors = np.searchsorted(tunnel["X"], layout.positions[:, 0] - 1e-9)

        def control(k, field, header=header, issued=issued, sensors=sensors):
            amplitudes, state = header.update(field[sensors])
            issued.append(-(gain @ amplitudes).item() if state == USABLE else 0.0)
            header.set(issued[-1])
            return issued[k]

        assert np.square(simulate(1000, control, seed=seed + 50)[0]).sum() < limit * free


def test_the_example_closes_its_loop(tmp_path, capsys, monkeypatch):
    monkeypatch.setenv("CC", require("gcc"))
    close_the_loop.main(str(tmp_path / "energy.png"))
    assert float(re.search(r"leaves ([\d.]+) %", capsys.readouterr().out)[1]) < 5
    assert (tmp_path / "energy.png").read_bytes().startswith(b"\x89PNG")
