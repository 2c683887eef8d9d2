"""Readers that share no code with Fewpoint reproduce its estimates from the exported files."""

import base64
import json
import re
from dataclasses import replace
from functools import cache

import h5py
import jsonschema
import numpy as np
import pytest
from scipy.io import loadmat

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


def run_numpy(file, readings):
    feedback, gains, lags = file["feedback"], file["gains"], np.ravel(file["lags"]).astype(int)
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


@pytest.mark.parametrize(
    ("ending", "load"), [(".h5", from_hdf5), (".mat", loadmat), (".json", from_json)]
)
@pytest.mark.parametrize("estimator", ESTIMATORS)
def test_numpy_reproduces_every_estimator(tmp_path, estimator, ending, load):
    layout, readings, amplitudes = designed(estimator)
    write_layout(layout, [tmp_path / f"layout{ending}"])
    wanted = [layout.field(a)[layout.field_points] for a in amplitudes]
    assert_close(run_numpy(load(tmp_path / f"layout{ending}"), readings), wanted, digits=5)


def documented(language):
    pages = [(ROOT / "docs" / name).read_text("utf-8") for name in ("sppiv.md", "layout-files.md")]
    return re.findall(rf"```{language}\n(.*?)```", "".join(pages), re.DOTALL)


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
