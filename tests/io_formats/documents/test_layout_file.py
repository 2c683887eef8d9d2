import contextlib
import copy
import json
from importlib import resources
from pathlib import Path

import h5py
import jsonschema
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.io import savemat

from engine.data.plane import Plane
from engine.data.rig import Rig
from engine.evaluation.quality import Curve, Quality, RunError
from engine.settings.settings import CostMap, Settings, Zones
from io_formats.common.errors import FileError
from io_formats.documents.layout_file import (
    LAYOUT_ENDINGS,
    is_layout,
    layout_from_bytes,
    layout_from_document,
    layout_to_document,
    read_layout,
)
from io_formats.documents.settings_json import settings_from_document, settings_to_document
from io_formats.writers import write_layout
from tests.made_layouts import RIG, assert_same, layout_to_bytes, made_layout
from tests.messages import notices

SCHEMA = json.loads(resources.files("resources").joinpath("layout.schema.json").read_bytes())
TRIANGLE = ((0.0, 0.0), (4.0, 0.5), (2.0, 3.0))
EVERY_SETTING = Settings(
    sensors=4,
    modes=3,
    method="auto",
    estimator="kalman",
    components=("u", "v"),
    snapshots=(1, -2, 3),
    noise_variance=0.1,
    seed=2**70,
    zones=Zones((TRIANGLE,), (TRIANGLE,), (TRIANGLE,)),
    pins=((1.0, 2.0),),
    kept=((3.0, 4.0),),
    cost=CostMap(((0.0, 0.1, 2.0),), "cost.csv"),
    rig=RIG,
)
LAYOUTS = {
    "grid": made_layout(),
    "every axis of length one": made_layout(("p",), sensors=1, modes=1, lags=(0,), rig=Rig()),
    "stereo": made_layout(("u", "v", "w")),
    "scattered": made_layout(
        plane=Plane(np.random.default_rng(0).random((30, 2)), None, "µm", y_down=True), unit=None
    ),
    "full": made_layout(
        settings=EVERY_SETTING,
        curve=Curve((1, 2), (None, 1.5), (0.9, 0.8), (1.1, 0.9), (0.1, 0.1), (None, None)),
        quality=Quality(0.3, 0.1, run_errors=(RunError("風洞 \udce9", 0.2, None),)),
        warnings=notices('A "quoted"\nwarning.'),
        noise_variance=0.1,
    ),
}
DOCUMENT = layout_to_document(LAYOUTS["full"])


def places(value, path=()):
    """The path to every entry of a document, taking the first item of each list."""
    keys = value if isinstance(value, dict) else [0] if isinstance(value, list) and value else []
    for key in keys:
        yield (*path, key)
        yield from places(value[key], (*path, key))


def changed(path, value):
    document = holder = copy.deepcopy(DOCUMENT)
    for key in path[:-1]:
        holder = holder[key]
    if value is ...:
        del holder[path[-1]]
    else:
        holder[path[-1]] = value
    return document


@pytest.mark.parametrize("ending", LAYOUT_ENDINGS)
@pytest.mark.parametrize("name", LAYOUTS)
def test_a_layout_survives_a_round_trip(tmp_path, name, ending):
    path = tmp_path / f"größe 風{ending}"
    write_layout(LAYOUTS[name], [path])
    assert is_layout(path)
    assert_same(read_layout(path.rename(tmp_path / "renamed")), LAYOUTS[name])


@pytest.mark.parametrize("name", LAYOUTS)
def test_the_json_is_valid(name):
    jsonschema.validate(json.loads(layout_to_bytes(LAYOUTS[name])), SCHEMA)


def test_the_schema_requires_every_key_except_those_that_released_files_lack():
    validator = jsonschema.Draft202012Validator(SCHEMA)
    keys = [path for path in places(DOCUMENT) if isinstance(path[-1], str)]
    optional = {path for path in keys if validator.is_valid(changed(path, ...))}
    later = {
        "settings": "lags fading localised selection_lags exchange latency gate edit_of "
        "recording_rate fold_by weights exclude_runs run_names conditions condition_name run_rates",
        "hyperparameters": "latency gate",
        "quality": "folds cv_error_spurious cv_error_late signal_errors "
        "training_error_by_area cv_error_by_area training_error_within_runs cv_error_within_runs",
        "estimation": "gate latency frame_rate recorded_frame_rate amplitude_limit still_fraction",
    }
    added = {(part, name) for part, names in later.items() for name in names.split()}
    assert optional == {
        ("quality", "plant_errors"),
        ("hyperparameters",),
        ("notices",),
        ("readout",),
        *(("settings", f"readout_{key}") for key in ("rows", "bands", "step")),
        ("input", "notices"),
        *added,
        *(
            ("quality", "run_errors", 0, key)
            for key in ("number", "condition", "included", "cv_error_within_run")
        ),
        *(("settings", "cost", key) for key in ("unit", "on_grid")),
    }


def test_a_value_that_is_not_finite_is_null():
    content = layout_to_bytes(made_layout(quality=Quality(0.3, 0.1, -np.inf, np.nan)))
    assert b"NaN" not in content and b"Infinity" not in content
    assert layout_from_bytes(content, "a").quality == Quality(0.3, 0.1)


def test_settings_survive_a_round_trip_and_missing_ones_take_their_defaults():
    assert settings_from_document(settings_to_document(EVERY_SETTING, None))[0] == EVERY_SETTING
    assert settings_from_document({"sensors": 7, "from a later release": 1})[0] == Settings(
        sensors=7
    )


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_json_saved_again_by_another_tool(tmp_path, encoding):
    (tmp_path / "a.json").write_text(json.dumps(DOCUMENT, sort_keys=True), encoding=encoding)
    assert_same(read_layout(tmp_path / "a.json"), LAYOUTS["full"])


@pytest.mark.parametrize(
    ("path", "value", "cause"),
    [
        (("format",), "other", "not a Fewpoint layout"),
        (("version",), 4, "newer Fewpoint"),
        (("modes",), 4, "has shape"),
        (("sensors", 0), ..., "rank order"),
        (("sensors", 0, "x"), 6.5, "pin it and design again"),
        (("sensors", 0, "window", "left"), 5, "does not match the rig"),
        (("rig", "scale", 0), -0.1, "does not match the rig"),
        (("estimation", "gains"), ..., "'gains' is missing"),
        (("estimation", "gains", 0, 0, 0), ..., "differ in length"),
        (("estimation", "feedback", 0, 0), None, "numbers only"),
        (("estimation", "reading_mean", 0), np.nan, "finite"),
        (("estimation", "lags", 0), -1, "whole numbers"),
        (("estimation", "reading_precision", 0, 0), -1, "positive definite"),
        (("field", "modes", "crc32"), 0, "checksum"),
        (("hyperparameters",), None, "'hyperparameters' must be an object"),
        (("hyperparameters", "fading"), ..., "'hyperparameters.fading' is missing"),
        (("hyperparameters", "localised"), 1, "'hyperparameters.localised' must be true or false"),
        (("hyperparameters", "method"), "dg", "'hyperparameters.method' does not match"),
        (("hyperparameters", "estimator"), "ls", "'hyperparameters.estimator' does not match"),
        (("hyperparameters", "modes"), 2, "'hyperparameters.modes' does not match"),
        (("hyperparameters", "lags"), [0, 2, 4], "'hyperparameters.lags' does not match"),
        (("hyperparameters", "noise_variance"), 0.2, "noise_variance' does not match"),
        (("hyperparameters", "noise_variance"), -1, "variance' must be"),
        (("hyperparameters", "seed"), -1, "seed' must"),
    ],
)
def test_the_damaged_entry_is_named(path, value, cause):
    with pytest.raises(FileError, match=cause):
        layout_from_document(changed(path, value), "a.json")


@settings(max_examples=400)
@given(
    st.sampled_from(list(places(DOCUMENT))),
    st.sampled_from([..., None, True, -1, 0, 1e308, 10**400, np.nan, "text", [], [[]], {}]),
)
def test_any_wrong_entry_gives_a_file_error_or_a_layout_that_exports(path, value):
    with contextlib.suppress(FileError):
        assert layout_to_bytes(layout_from_document(changed(path, value), "a.json"))


@pytest.mark.parametrize("ending", LAYOUT_ENDINGS)
def test_a_truncated_or_corrupt_file_never_gives_other_matrices(tmp_path, ending):
    path, layout = tmp_path / f"a{ending}", LAYOUTS["grid"]
    write_layout(layout, [path])
    content = path.read_bytes()
    for place in np.random.default_rng(0).integers(0, len(content) * 0.7, 40):
        path.write_bytes(content[:place])
        with pytest.raises(FileError):
            read_layout(path)
        path.write_bytes(content[:place] + b"\xa5" + content[place + 1 :])
        with contextlib.suppress(FileError):
            got = read_layout(path)
            assert_same(got.estimator.gains, layout.estimator.gains)
            assert_same(got.modes, layout.modes)


def test_other_files_are_not_layouts(tmp_path):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file["modes"] = np.ones(3)
    savemat(tmp_path / "a.mat", {"description": "a run"})
    (tmp_path / "a.json").write_text('{"window": [32, 32]}', encoding="ascii")
    write_layout(LAYOUTS["grid"], [tmp_path / "a.csv"])
    for path in tmp_path.iterdir():
        assert not is_layout(path)
        with pytest.raises(FileError, match="not a Fewpoint layout"):
            read_layout(path)
    assert not is_layout(tmp_path) and not is_layout(tmp_path / "absent")


def test_a_layout_of_version_1_always_opens():
    """Never rewrite this fixture: it represents the files that users already have."""
    path = Path(__file__).parents[1] / "fixtures" / "synthetic_layout_v1.json"
    jsonschema.validate(json.loads(path.read_bytes()), SCHEMA)
    layout = read_layout(path)
    assert layout.sensor_points.tolist() == [[12.0, 4.0], [24.0, 4.0], [20.0, 4.0]]
    amplitudes = layout.estimator.amplitudes(np.array([[4.0, 1.0] * 3, [5.0, 0.0] * 3]))
    assert layout.field(amplitudes[-1])[7] == pytest.approx([3.999215, 0.156956], abs=1e-5)
