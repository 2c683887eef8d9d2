"""The C header of a layout that estimates signals."""

import re
import subprocess

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fewpoint
from engine.data.signals import Signals
from engine.data.source import Signal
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
def test_each_signal_has_one_macro_which_no_order_of_the_columns_gives_to_another(names):
    def by_macro(order):
        macros = signal_macros([Signal(name) for name in order])
        assert macros.pop("SIGNALS") == len(order)
        assert all(re.fullmatch(r"[A-Za-z0-9_]+", macro) for macro in macros)
        return {macro: order[index] for macro, index in macros.items() if isinstance(index, int)}

    forward, backward = by_macro(names), by_macro(names[::-1])
    assert sorted(forward.values()) == sorted(names)
    assert all(backward.get(macro, name) == name for macro, name in forward.items())


@pytest.mark.parametrize(
    ("names", "own", "released"),
    [
        (["Cl", "CL"], ["named_Cl", "named_CL"], {"CL_2": 1}),
        (["CL", "Cl"], ["named_CL", "named_Cl"], {"CL": 0, "CL_2": 1}),
        (["F+", "F-"], ["named_F_u002B", "named_F_u002D"], {"F": 0, "F_2": 1}),
        (["p", "P", "p 2"], ["named_p", "named_P", "named_p_u00202"], {"P_2_3": 2}),
    ],
)
def test_a_released_macro_keeps_its_signal_or_does_not_compile(names, own, released):
    wanted = {"SIGNALS": len(names)} | {f"SIGNAL_{name}": index for index, name in enumerate(own)}
    wanted |= {f"SIGNAL_{name}": f"FEWPOINT_SIGNAL_{own[i]}" for name, i in released.items()}
    assert signal_macros([Signal(name) for name in names]) == wanted
