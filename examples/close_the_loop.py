"""Feedback control of the synthetic shear layer, through the exported C header.

    python -m examples.close_the_loop [energy.png]

It needs a C compiler: `cc`, or the one that the variable CC names.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import NDArray
from scipy.linalg import solve_discrete_are

import fewpoint
from resources.actuated_flow import ShearLayer  # in place of the tunnel and its camera

FRAMES, SWITCH_ON = 1000, 300
EFFORT = 0.1  # the cost of a squared volt, against that of the squared amplitudes

# The rig: each frame's readings in, its amplitudes out, and then the command that was issued in.
RIG = r"""
#include <stdio.h>
#include "layout.h"
int main(void)
{
    static fewpoint_state state;
    double readings[FEWPOINT_READINGS], command;
    for (;;) {
        for (int i = 0; i < FEWPOINT_READINGS; ++i)
            if (scanf("%lf", &readings[i]) != 1) return 0;
        const double *amplitudes = fewpoint_update(&state, readings, NULL);
        for (int i = 0; i < FEWPOINT_MODES; ++i) printf("%.17g ", amplitudes[i]);
        printf("%d\n", state.usable);
        fflush(stdout);
        if (scanf("%lf", &command) != 1) return 0;
        fewpoint_set_commands(&state, &command);
    }
}
"""


def lqr_gain(a: NDArray[np.float64], b: NDArray[np.float64]) -> NDArray[np.float64]:
    effort = EFFORT * np.eye(b.shape[1])
    cost = solve_discrete_are(a, b, np.eye(len(a)), effort)
    return np.linalg.solve(effort + b.T @ cost @ b, b.T @ cost @ a).astype(np.float64)


def run_loop(layout: fewpoint.Layout, program: Path) -> list[float]:
    """The flow's energy in each frame."""
    arrays, flow, energies = layout.arrays, ShearLayer(seed=1), []
    gain = lqr_gain(arrays["plant_a"], arrays["plant_b"])
    sensors = [flow.plane.nearest(position) for position in layout.positions]
    with subprocess.Popen(program, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as rig:
        assert rig.stdin and rig.stdout
        for frame in range(FRAMES):
            energies.append(float(np.square(flow.fluctuation).mean()))
            print(*flow.measure()[sensors].ravel(), file=rig.stdin, flush=True)
            *amplitudes, usable = map(float, rig.stdout.readline().split())
            command = 0.0
            if usable and frame >= SWITCH_ON:
                command = (arrays["command_mean"] - gain @ amplitudes).item()
            print(command, file=rig.stdin, flush=True)
            flow.advance(command)
    return energies


def main(picture: str = "energy.png") -> None:
    data = fewpoint.load("actuated-example")
    layout = fewpoint.design(data, 3, commands="actuated-example", modes=20)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        layout.save(folder / "layout.h")
        (folder / "rig.c").write_text(RIG, encoding="ascii")
        build = [os.environ.get("CC", "cc"), "-O2", "rig.c", "-o", "rig.exe", "-lm"]
        subprocess.run(build, cwd=folder, check=True)
        energies = run_loop(layout, folder / "rig.exe")

    figure = Figure(figsize=(7, 3), layout="constrained")
    axes = figure.add_subplot(xlabel="Frame", ylabel="Fluctuation energy (m²/s²)", yscale="log")
    axes.plot(energies)
    axes.axvline(SWITCH_ON, color="grey", label="The loop is closed")
    axes.legend()
    figure.savefig(picture)
    left = np.mean(energies[SWITCH_ON + 100 :]) / np.mean(energies[:SWITCH_ON])
    print(f"Feedback leaves {100 * left:.1f} % of the energy. Wrote {picture}")


if __name__ == "__main__":
    main(*sys.argv[1:])
