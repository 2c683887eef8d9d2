"""Readers that share no code with Fewpoint reproduce its estimates from the exported files."""

import base64
import json
import re
import shutil
import subprocess
from dataclasses import replace
from functools import cache

import h5py
import jsonschema
import numpy as np
import pytest
from scipy.io import loadmat

from engine.data.rig import Rig
from engine.data.snapshots import Source
from engine.design.checking import estimate_amplitudes
from engine.estimation import ESTIMATORS
from engine.settings.settings import Settings
from engine.study import Study
from io_formats.documents.layout_file import read_layout
from io_formats.writers import write_layout
from resources.example import synthetic_wake
from tests.conftest import ROOT
from tests.made_layouts import made_layout

FRAMES = 60
COMPILERS = {"gcc": ["-std=c99"], "g++": ["-std=c++11", "-x", "c++"]}
STRICT = ["-O2", "-Wall", "-Wextra", "-Werror", "-pedantic", "-Wshadow", "-Wconversion", "-Wundef"]

PROGRAM = """
#include "layout.h"
#include "layout.h"
#include <stdio.h>

int main(void)
{
    static fewpoint_state state;
    double y[FEWPOINT_READINGS];
    unsigned char failed[FEWPOINT_SENSORS] = {0};
    for (int i = 0; i < FEWPOINT_READINGS; ++i) y[i] = 99.0;
    fewpoint_update(&state, y, NULL);
    fewpoint_reset(&state);
    for (;;) {
        for (int i = 0; i < FEWPOINT_READINGS; ++i)
            if (scanf("%lf", &y[i]) != 1) return 0;
        EACH_FRAME
        const double *a = fewpoint_update(&state, y, failed);
        for (int i = 0; i < FEWPOINT_MODES; ++i) printf("%.17g ", a[i]);
        printf("\\n");
    }
}
"""

wake = cache(synthetic_wake)
study = cache(lambda: Study(wake()))


@cache
def designed(estimator):
    """A layout, the readings of its first frames with gaps filled, and Fewpoint's amplitudes."""
    layout = study().design(Settings(sensors=7, modes=6, estimator=estimator, folds=0))
    values = np.nan_to_num(wake().values[:FRAMES, :])
    start = replace(wake(), values=values, run_lengths=())
    readings = values[:, layout.sensors].reshape(FRAMES, -1).astype(np.float64)
    return layout, readings, estimate_amplitudes(layout, start)


def run_c(tmp_path, layout, readings, compiler="gcc", each_frame="", flags=(), program=PROGRAM):
    if not shutil.which(compiler):
        pytest.skip(f"{compiler} is not installed")
    write_layout(layout, [tmp_path / "layout.h"])
    (tmp_path / "rig.c").write_text(program.replace("EACH_FRAME", each_frame), encoding="ascii")
    command = [compiler, *COMPILERS[compiler], *STRICT, *flags, "rig.c", "-o", "rig.exe"]
    subprocess.run(command, cwd=tmp_path, check=True)
    numbers = " ".join(map(repr, readings.ravel().tolist())).encode("ascii")
    output = subprocess.run([tmp_path / "rig.exe"], input=numbers, capture_output=True, check=True)
    return np.loadtxt(output.stdout.decode("ascii").splitlines(), ndmin=2)


def run_numpy(file, readings):
    feedback, gains, lags = file["feedback"], file["gains"], np.ravel(file["lags"])
    deviations = readings - np.ravel(file["reading_mean"])
    a, fields = np.zeros(len(feedback)), []
    for k in range(len(readings)):
        a = feedback @ a
        for gain, lag in zip(gains, lags, strict=True):
            if k >= lag:
                a += gain @ deviations[k - lag]
        fields.append(file["mean"] + file["modes"] @ a)
    return np.array(fields)


def from_hdf5(path):
    with h5py.File(path) as file:
        return {name: file[name][()] for name in file}


def from_json(path):
    document = json.loads(path.read_bytes())
    return {name: np.array(value) for name, value in document["estimation"].items()} | {
        name: np.frombuffer(base64.b64decode(item["base64"]), item["dtype"]).reshape(item["shape"])
        for name, item in document["field"].items()
    }


def assert_close(got, wanted, digits=9):
    np.testing.assert_allclose(got, wanted, rtol=0, atol=10.0**-digits * np.abs(wanted).max())


@pytest.mark.parametrize("estimator", ESTIMATORS)
def test_c_reproduces_every_estimator(tmp_path, estimator):
    layout, readings, amplitudes = designed(estimator)
    assert_close(run_c(tmp_path, layout, readings), amplitudes, digits=6)


@pytest.mark.parametrize(
    ("ending", "load"), [(".h5", from_hdf5), (".mat", loadmat), (".json", from_json)]
)
@pytest.mark.parametrize("estimator", ESTIMATORS)
def test_numpy_reproduces_every_estimator(tmp_path, estimator, ending, load):
    layout, readings, amplitudes = designed(estimator)
    write_layout(layout, [tmp_path / f"layout{ending}"])
    wanted = [layout.field(a)[layout.field_points] for a in amplitudes]
    assert_close(run_numpy(load(tmp_path / f"layout{ending}"), readings), wanted, digits=5)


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
    layout = replace(layout, warnings=(awkward * 9,))
    readings = np.array([[1.0], [np.nan], [2.0]])
    assert_close(run_c(tmp_path, layout, readings, compiler), layout.estimator.amplitudes(readings))
    assert "needs the rig's image_size" in (tmp_path / "layout.h").read_text(encoding="ascii")


def test_a_header_of_many_modes_and_lags(tmp_path):
    layout = made_layout(sensors=10, modes=200, lags=(*range(12), 16, 32))
    readings = np.random.default_rng(0).normal(size=(40, 20))
    assert_close(run_c(tmp_path, layout, readings), layout.estimator.amplitudes(readings))


def documented(language):
    page = (ROOT / "docs" / "sppiv.md").read_text(encoding="utf-8")
    return re.findall(rf"```{language}\n(.*?)```", page, re.DOTALL)


def test_the_manuals_python_runs_as_printed(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    layout, names = made_layout(), {}
    write_layout(layout, ["layout.h5", "layout.json"])
    exec("\n".join(documented("python")), names)
    readings = np.random.default_rng(0).normal(size=(12, 8))
    readings[3, 2:4] = readings[5] = np.nan
    wanted = [layout.field(a)[layout.field_points] for a in layout.estimator.amplitudes(readings)]
    assert_close(list(names["fields"](readings)), wanted, digits=5)
    np.testing.assert_array_equal(names["modes"], layout.modes)


def test_the_manuals_c_runs_as_printed(tmp_path):
    (loop,) = documented("c")
    rig = """
        #include <stdio.h>
        int correlate(const int *window, const int *search_area, double *right, double *down)
        { *right = 2; *down = 5; return search_area && window != fewpoint_windows[1]; }
        void act(const double *a) { printf("%.17g %.17g %.17g", a[0], a[1], a[2]); }
        int main(void) { on_image_pair(); return 0; }
    """
    layout, readings = made_layout(), np.array([[2, -5, np.nan, np.nan, 2, -5, 2, -5]])
    got = run_c(tmp_path, layout, readings, program=loop + rig)
    assert_close(got, layout.estimator.amplitudes(readings))


@pytest.mark.parametrize("estimator", ESTIMATORS)
def test_a_designed_layout_is_valid_and_repeats_byte_for_byte(tmp_path, estimator):
    settings = Settings(sensors=5, modes=4, estimator=estimator, snapshots=(0, 200, 1), folds=2)
    for name in ("a.json", "b.json"):
        write_layout(Study(wake()).design(settings), [tmp_path / name])
    content = (tmp_path / "a.json").read_bytes()
    assert content == (tmp_path / "b.json").read_bytes()
    schema = json.loads((ROOT / "resources" / "layout.schema.json").read_bytes())
    jsonschema.validate(json.loads(content), schema)
    assert read_layout(tmp_path / "a.json").hyperparameters.estimator == estimator
