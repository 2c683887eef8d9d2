"""The C header of a layout that estimates signals."""

import re
import subprocess

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fewpoint
from engine.data.signals import Signal, Signals
from engine.settings.settings import Settings
from engine.study import Study
from io_formats.writers.c_signals import signal_macros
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


@given(st.lists(st.text("aAlL2_u +α", min_size=1, max_size=4), min_size=1, max_size=5, unique=True))
def test_each_signal_has_one_macro_whatever_the_order_of_the_columns(names):
    def by_name(order):
        macros = signal_macros([Signal(name) for name in order])
        assert macros.pop("SIGNALS") == len(order)
        assert all(re.fullmatch(r"[A-Za-z0-9_]+", macro) for macro in macros)
        return {order[index]: macro for macro, index in macros.items() if isinstance(index, int)}

    assert by_name(names) == by_name(names[::-1]) and len(by_name(names)) == len(names)


@pytest.mark.parametrize(
    ("names", "macros"),
    [
        (["Cl", "CL"], {"Cl": 0, "CL": 1, "CL_2": "FEWPOINT_SIGNAL_CL"}),
        (["ΔP", "P"], {"_u0394P": 0, "P": 1, "P_2": "FEWPOINT_SIGNAL_P"}),
        (["p", "P", "p 2"], {"p": 0, "P": 1, "P_2": 2, "P_2_3": "FEWPOINT_SIGNAL_P_2"}),
    ],
)
def test_a_macro_never_names_another_signal(names, macros):
    wanted = {"SIGNALS": len(names)} | {f"SIGNAL_{name}": value for name, value in macros.items()}
    assert signal_macros([Signal(name) for name in names]) == wanted
