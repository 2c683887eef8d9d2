"""Every number of every export that a rig reads, against values calculated by hand."""

import base64
import csv
import json
import re
from dataclasses import replace

import h5py
import numpy as np
import pytest
from PIL import Image
from scipy.io import loadmat

from engine.data.rig import Rig
from engine.settings.settings import Settings
from io_formats.writers import write_layout
from tests.io_formats.writers import hand_layout as hand
from tests.messages import notices

SIDES = ("left", "top", "width", "height")
ESTIMATION = {
    "lags": hand.LAGS,
    "reading_mean": hand.READING_MEAN,
    "feedback": hand.FEEDBACK.tolist(),
    "gains": hand.GAINS.tolist(),
    "reading_precision": hand.READING_PRECISION.tolist(),
    # Ten times the root of (81 + 49 + 16 + 4 + 1) / 100.
    "amplitude_limit": [pytest.approx(151**0.5)],
    "still_fraction": [0.25],
}
CAMERA = {
    "sensor_points": hand.SENSOR_POINTS,
    "windows": hand.WINDOWS,
    "search_areas": hand.SEARCH_AREAS,
    "shift_limits": hand.SHIFT_LIMITS,
    "readout_bands": [[0, 0, 140, 70]],
    "readout_windows": hand.WINDOWS,
    "pixel_to_velocity": hand.PIXEL_TO_VELOCITY,
    "component_axes": [0, 1],
    "min_ratios": [pytest.approx(ratio, abs=1e-4) for ratio in hand.MIN_RATIOS],
}
TIMING = {"latency": [0], "frame_rate": [1500 / 9]}
FIELD = {
    "grid_x": hand.GRID_X,
    "grid_y": hand.GRID_Y,
    "field_points": hand.FIELD_POINTS,
    "singular_values": hand.SINGULAR_VALUES,
    "expected_error": hand.EXPECTED_ERROR,
    "mean": hand.MEAN.tolist(),
    "modes": hand.MODES.tolist(),
}
MACROS = {
    "SENSORS": "3",
    "COMPONENTS": "2",
    "READINGS": "6",
    "MODES": "5",
    "LAGS": "4",
    "HISTORY": "8",
    "LATENCY": "0",
    "FRAME_STEP": "9",
    "HAS_FEEDBACK": "1",
    "HAS_WINDOWS": "1",
    "HAS_SEARCH_AREAS": "1",
    "HAS_SHIFTS": "1",
    "HAS_GATE": "0",
    "HAS_IMAGES": "1",
    "IMAGE_WIDTH": "140",
    "IMAGE_HEIGHT": "70",
    "READOUT_LEFT": "0",
    "READOUT_TOP": "0",
    "READOUT_WIDTH": "140",
    "READOUT_HEIGHT": "70",
    "READOUT_BANDS": "1",
    "PULSE_SEPARATION": "0.000125",
    "FRAME_RATE": "1500.0",
    "REQUIRED_FRAME_RATE": repr(1500 / 9),
    "GATE_PREDICTS": "0",
}
RULES = {
    "UNUSUAL_FLOW": "3.0",
    "NOVELTY_ALARM": "6.0",
    "BLIND_FRAMES": "4",
    "GATE_PREDICTION_FRAMES": "3",
    "GATE_PATIENCE": "3",
    "GATE_ADAPTATION": "0.05",
    "GATE_HEADROOM": "9.0",
    "GATE_MAX_TOLERANCE": "10000.0",
}
CORRELATION = {
    "WINDOW_WIDTH": "24",
    "WINDOW_HEIGHT": "12",
    "SEARCH_COLUMNS": "14",
    "SEARCH_ROWS": "18",
    "MIN_OVERLAP": "116",
    "PEAK_RADIUS": "3",
    "BASE_RATIO": "1.3",
    "MAX_RATIO": "100.0",
    "WEAK_GATE_FRACTION": "0.5",
    "WEAK_UNGATED_LIMIT": "3.0",
}
GATE = {
    "gate_limits": hand.GATE_LIMITS,
    "gate_typical_distance": [6.5],
    "gate_prediction_gains": hand.PREDICTION_GAINS.tolist(),
    "gate_prediction_precision": hand.PREDICTION_PRECISION.tolist(),
    "gate_prediction_limits": hand.PREDICTION_LIMITS,
}


@pytest.fixture
def export(tmp_path):
    def write(name, **changes):
        write_layout(replace(hand.LAYOUT, **changes), [tmp_path / name])
        return tmp_path / name

    return write


def c_macros(path):
    """Those of the layout, which stand before its arrays."""
    text = path.read_text("ascii").partition("fewpoint_sensor_points")[0]
    return dict(re.findall(r"^#define FEWPOINT_(\w+) ([\d.e+-]+)$", text, re.M))


def c_arrays(path):
    """Each array's values, after a check that they fill its declared shape and type."""
    macros, arrays = c_macros(path), {}
    pattern = r"FEWPOINT_DATA (int|double) fewpoint_(\w+)(\S+) = (.*?);"
    for kind, name, sizes, body in re.findall(pattern, path.read_text("ascii"), re.DOTALL):
        values = np.array(json.loads(body.replace("{", "[").replace("}", "]")))
        shape = [int(macros.get(s, s)) for s in re.findall(r"\[(?:FEWPOINT_)?(\w+)\]", sizes)]
        assert list(values.shape) == shape and (kind == "int") == (values.dtype.kind == "i")
        arrays[name] = values.tolist()
    return arrays


def test_the_macros_of_the_c_header(export):
    assert c_macros(export("a.h")) == MACROS | RULES | CORRELATION


def test_the_macros_without_a_rig_feedback_or_snapshot_step(export):
    estimator = replace(hand.LAYOUT.estimator, feedback=np.zeros((5, 5)))
    path = export("a.h", rig=Rig(), estimator=estimator, settings=Settings())
    sizes = {name: MACROS[name] for name in list(MACROS)[:7]}
    flags = {name: "0" for name in MACROS if name.startswith("HAS_")}
    assert c_macros(path) == {**sizes, **flags, **RULES, "FRAME_STEP": "1", "GATE_PREDICTS": "0"}


def test_the_macros_of_windows_whose_shifts_have_no_unit(export):
    flags = {"HAS_WINDOWS": "1", "HAS_SEARCH_AREAS": "0", "HAS_SHIFTS": "0", "HAS_IMAGES": "0"}
    flags |= {
        "READOUT_LEFT": "5",
        "READOUT_TOP": "5",
        "READOUT_WIDTH": "131",
        "READOUT_HEIGHT": "51",
    }
    assert c_macros(export("a.h", unit=None)) == MACROS | RULES | flags


def test_the_arrays_of_the_c_header(export):
    assert c_arrays(export("a.h")) == {**CAMERA, **ESTIMATION, **TIMING}
    assert c_arrays(export("a.h", components=("v", "u")))["component_axes"] == [1, 0]


def test_the_gate_and_the_latency_in_every_export(export):
    header = export("a.h", estimator=hand.GATED_FORECAST)
    changes = {"HAS_GATE": "1", "GATE_PREDICTS": "1", "LATENCY": "2"}
    assert c_macros(header) == MACROS | RULES | CORRELATION | changes
    assert c_arrays(header) == c_arrays(export("plain.h")) | GATE | {"latency": [2]}
    estimation = json.loads(export("a.json", estimator=hand.GATED_FORECAST).read_bytes())[
        "estimation"
    ]
    assert {name: estimation[name] for name in GATE} == GATE and estimation["latency"] == 2
    matlab = loadmat(export("a.mat", estimator=hand.GATED_FORECAST))
    with h5py.File(export("a.h5", estimator=hand.GATED_FORECAST)) as file:
        for name, values in (GATE | {"latency": [2]}).items():
            assert file[name][()].tolist() == values
            assert matlab[name].reshape(np.shape(values)).tolist() == values


def test_a_faster_camera_changes_the_frame_step_of_the_c_header(export):
    macros = c_macros(export("a.h", recorded_frame_rate=750.0))
    assert (macros["FRAME_STEP"], macros["REQUIRED_FRAME_RATE"]) == ("18", repr(750 / 9))


def test_the_first_comment_of_the_c_header_gives_the_timing_and_every_warning(export):
    source = replace(hand.LAYOUT.source, warnings=notices("File 7 is missing."))
    path = export("a.h", estimator=hand.GATED_FORECAST, source=source, warnings=notices("Too few."))
    comment = path.read_text("ascii").partition("*/")[0]
    for text in ("2 frames ahead", "166.667 frames per", "frames in 9", "File 7 is", "Too few."):
        assert text in comment


def test_the_columns_of_the_sensor_table(export):
    assert list(csv.reader(export("a.csv").read_text("ascii").splitlines())) == [
        row.split()
        for row in (
            "rank x y position_unit left top width height "
            "search_left search_top search_width search_height "
            "mean_u min_u max_u mean_v min_v max_v value_unit valid_share error_if_failed "
            "error_measured_on latency required_frame_rate",
            "1 28.0 14.6 mm 112 5 24 12 112 0 28 23 12.25 6.5 19.0 10.5 -9.0 30.0 m/s 1.0 0.61 "
            "held-out 0 166.667",
            "2 1.15 4.7 mm 5 25 24 12 0 20 33 19 -3.125 -5.5 -1.0 6.0 5.0 7.0 m/s 0.875 0.52 "
            "held-out 0 166.667",
            "3 10.1 -5.2 mm 40 44 24 12 36 44 36 26 3.0 2.5 3.5 -27.5 -42.0 -13.0 m/s 0.9375 0.43 "
            "held-out 0 166.667",
        )
    ]


def assert_description(document):
    assert document["sensors"] == [
        {
            "rank": i + 1,
            "x": hand.SENSOR_POINTS[i][0],
            "y": hand.SENSOR_POINTS[i][1],
            "window": dict(zip(SIDES, hand.WINDOWS[i], strict=True)),
            "search_area": dict(zip(SIDES, hand.SEARCH_AREAS[i], strict=True)),
            "shift_limits": hand.SHIFT_LIMITS[i],
            "reading_range": hand.READING_RANGE[i],
            "valid_share": hand.VALID_FRACTION[i],
            "point": hand.SENSORS[i],
        }
        for i in range(3)
    ]
    expected = {
        "format": "fewpoint-layout",
        "version": 1,
        "method": "dg",
        "estimator": "history",
        "modes": 5,
        "components": ["u", "v"],
        "units": {"position": "mm", "value": "m/s"},
        "y_down": False,
        "rig": {
            "image_size": [140, 70],
            "origin": [-3, 20],
            "scale": [0.25, -0.5],
            "window": [24, 12],
            "pulse_separation": 1.25e-4,
            "frame_rate": 1500,
        },
        "pixel_to_velocity": hand.PIXEL_TO_VELOCITY,
        "obstacles": [],
        "training_snapshots": 100,
        "quality": {
            "training_error": 0.3,
            "projection_error": 0.2,
            "log_det": -4.5,
            "efficiency": 0.97,
            "cv_error": 0.35,
            "cv_error_std": 0.02,
            "training_error_unsquared": 0.54,
            "cv_error_unsquared": 0.58,
            "paper_cv_error": 0.77,
            "run_errors": [],
            "plant_errors": [],
            "failure_errors": hand.FAILURE_ERRORS,
            "folds": 4,
            "cv_error_spurious": 0.38,
            "cv_error_late": 0.71,
            "signal_errors": [],
            "training_error_by_area": None,
            "cv_error_by_area": None,
            "training_error_within_runs": None,
            "cv_error_within_runs": None,
        },
    }
    assert {key: document[key] for key in expected} == expected
    estimation = document["estimation"]
    assert (estimation["frame_step"], estimation["noise_variance"]) == (9, 0.375)
    assert (estimation["frame_rate"], estimation["latency"]) == (1500 / 9, 0)


def test_the_keys_of_the_json(export):
    document = json.loads(export("a.json").read_bytes())
    assert_description(document)
    assert {name: document["estimation"][name] for name in ESTIMATION} == ESTIMATION
    assert {
        name: np.frombuffer(base64.b64decode(item["base64"]), item["dtype"])
        .reshape(item["shape"])
        .tolist()
        for name, item in document["field"].items()
    } == FIELD


def test_the_datasets_of_the_hdf5_file(export):
    with h5py.File(export("a.h5")) as file:
        arrays = {name: file[name][()].tolist() for name in file}
    assert_description(json.loads(arrays.pop("description")[0]))
    assert arrays == {**ESTIMATION, **CAMERA, **FIELD, **TIMING, "points": hand.POINTS}


def test_the_variables_of_the_matlab_file(export):
    arrays = {name: value for name, value in loadmat(export("a.mat")).items() if name[0] != "_"}
    assert_description(json.loads(arrays.pop("description")[0]))
    assert {array.dtype.name for array in arrays.values()} == {"float64"}
    expected = {**ESTIMATION, **CAMERA, **FIELD, **TIMING, "points": hand.POINTS}
    assert {name: array.tolist() for name, array in arrays.items()} == {
        name: values if np.ndim(values) > 1 else [[value] for value in values]
        for name, values in expected.items()
    }


@pytest.mark.parametrize("name", ["mask.png", "a.tif", "a.bmp"])
def test_the_pixels_of_the_mask(export, name):
    expected = np.zeros((70, 140), np.uint8)
    expected[5:17, 112:136] = expected[25:37, 5:29] = expected[44:56, 40:64] = 255
    with Image.open(export(name)) as mask:
        np.testing.assert_array_equal(np.asarray(mask), expected, strict=True)


def test_the_mask_cuts_windows_at_the_edge_of_the_image(export):
    # Every window moves 8 pixels left and 10 up, in a smaller image.
    rig = replace(hand.RIG, image_size=(120, 40), origin=(-1.0, 15.0))
    expected = np.zeros((40, 120), np.uint8)
    expected[0:7, 104:120] = expected[15:27, 0:21] = expected[34:40, 32:56] = 255
    with Image.open(export("mask.png", rig=rig)) as mask:
        np.testing.assert_array_equal(np.asarray(mask), expected, strict=True)
