"""The C header of a layout that estimates signals."""

import subprocess

import numpy as np
import pytest

import fewpoint
from engine.data.signals import Signal, Signals
from engine.settings.settings import Settings
from engine.study import Study
from tests.engine.flows import decaying, snapshots_of
from tests.resources.c_runtime.building import build

SIGNALS = {
    "LIFT": Signal("lift", "N"),
    "LIFT_2": Signal("Lift!", "N·m"),
    "3": Signal("揚力", "°"),
    "SYSTEM_X": Signal('*/ "); system("x??/\n\\', "/*%s"),
    "1E_ANGLE": Signal("1é  angle"),
}
PROGRAM = """
    #include <stdio.h>
    #include "layout.h"
    int main(void)
    {
        static fewpoint_state state;
        const int order[FEWPOINT_SIGNALS] = {INDICES};
        double readings[FEWPOINT_READINGS];
        FILE *file = fopen("readings.raw", "rb");
        for (int i = 0; i < FEWPOINT_SIGNALS; ++i)
            printf("%s|%s|", fewpoint_signal_names[order[i]], fewpoint_signal_units[order[i]]);
        while (fread(readings, sizeof readings, 1, file)) {
            const double *amplitudes = fewpoint_update(&state, readings, NULL);
            for (int i = 0; i < FEWPOINT_SIGNALS; ++i)
                printf("%.17g ", fewpoint_signal(amplitudes, order[i]));
        }
        return fclose(file);
    }
"""


@pytest.mark.parametrize("compiler", ["gcc", "g++"])
def test_signals_by_name_equal_pythons_and_their_names_stay_text(tmp_path, compiler):
    values = decaying(90, 30, 1, noise=0.3)
    loads = values[:, :, 0] @ np.random.default_rng(1).standard_normal((30, 5))
    target = Signals(loads * [1e3, 1e-3, 1, 1, 1] + 7, tuple(SIGNALS.values()))
    settings = Settings(3, method="regression", estimator="history", folds=0)
    layout = Study(snapshots_of(values, 6), target=target).design(settings)
    readings = values[:, layout.sensors].astype(np.float64)
    readings[5, 1] = np.nan
    readings.tofile(tmp_path / "readings.raw")
    indices = ", ".join(f"FEWPOINT_SIGNAL_{name}" for name in SIGNALS)
    (tmp_path / "rig.c").write_text(PROGRAM.replace("INDICES", indices), encoding="ascii")
    printed = subprocess.check_output([build(tmp_path, layout, "rig.c", compiler)], cwd=tmp_path)
    *texts, numbers = printed.decode().replace("\r", "").split("|")
    assert texts == [text for one in SIGNALS.values() for text in (one.name, one.unit or "")]
    expected = fewpoint.Layout(layout).estimate(readings)
    np.testing.assert_allclose(np.array(numbers.split(), float), expected.ravel(), rtol=1e-9)
