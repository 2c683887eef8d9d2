"""The exports of a replay and of a comparison hold each value under its own name."""

import json

import h5py
import numpy as np
import pytest
from scipy.io import loadmat

from engine.design.results import Comparison
from engine.evaluation.quality import Curve
from engine.sppiv.replay import Replay
from engine.sppiv.replay_review import WindowQuality
from io_formats.writers import write_comparison, write_replay

ARRAYS = {
    "usable": [True, False],
    "amplitudes": [[1.5, 2.5, 3.5], [4.5, 5.5, 6.5]],
    "readings": [[11.0, 12.0, 13.0, 14.0], [15.0, 16.0, np.nan, np.nan]],
    "shifts": [[[1.0, -2.0], [3.0, -4.0]], [[5.0, -6.0], [7.0, -8.0]]],
    "peak_heights": [[0.9, 0.8], [0.7, 0.1]],
    "peak_ratios": [[4.0, 3.0], [2.0, 1.1]],
    "failed": [[False, False], [False, True]],
    "weak": [[False, True], [False, False]],
    "seconds": [0.25, 0.75],
}
REPLAY = Replay(
    components=("u", "v"),
    frame_period=0.125,
    windows=tuple(WindowQuality(rank, 0.8, 3.0, 0.0, (3.0, -4.0), "") for rank in (1, 2)),
    warnings=(),
    **{name: np.array(values) for name, values in ARRAYS.items()},
)


def test_the_replay_table_and_amplitudes(tmp_path):
    write_replay(REPLAY, [tmp_path / "a.csv", tmp_path / "a.npy"])
    assert (tmp_path / "a.csv").read_text("ascii").splitlines() == [
        "frame,a1,a2,a3,u1,v1,u2,v2",
        "0,1.5,2.5,3.5,11.0,12.0,13.0,14.0",
        "1,4.5,5.5,6.5,15.0,16.0,,",
    ]
    assert np.load(tmp_path / "a.npy").tolist() == ARRAYS["amplitudes"]


@pytest.mark.parametrize("ending", [".json", ".h5", ".mat"])
def test_the_replay_arrays_and_summary(tmp_path, ending):
    write_replay(REPLAY, [path := tmp_path / f"a{ending}"])
    if ending == ".json":
        arrays = summary = json.loads(path.read_bytes())
    elif ending == ".h5":
        with h5py.File(path) as file:
            arrays = {name: file[name][()] for name in file}
        summary = json.loads(arrays["description"][0])
    else:
        arrays = loadmat(path, squeeze_me=True)
        summary = json.loads(arrays["description"])
    for name, values in ARRAYS.items():
        np.testing.assert_array_equal(np.array(arrays[name], float), values, err_msg=name)
    expected = {"pairs": 2, "frame_seconds": 0.5, "frame_period": 0.125, "failed_share": 0.25}
    assert {key: summary[key] for key in expected} == expected


def test_the_comparison_table_and_json(tmp_path):
    curve = Curve((1, 2), (-1.5, -2.5), (0.7, 0.6), (0.9, 0.8), (0.05, None), (3.0, 4.0))
    comparison = Comparison(
        {"dg": curve}, {"dg": np.array([8, 3])}, {"dg": 0.95}, {"dg": "ls"}, 6, 0.1, 0.2, (), 2
    )
    write_comparison(comparison, [tmp_path / "a.csv", tmp_path / "a.json"])
    assert (tmp_path / "a.csv").read_text("ascii").splitlines() == [
        "method,estimator,modes,sensors,log_det,training_error,cv_error,cv_error_std,seconds,latency",
        "dg,ls,6,1,-1.5,0.7,0.9,0.05,3.0,2",
        "dg,ls,6,2,-2.5,0.6,0.8,,4.0,2",
    ]
    document = json.loads((tmp_path / "a.json").read_bytes())
    assert document["methods"]["dg"]["cv_error"] == [0.9, 0.8]
    assert document["latency"] == 2
    assert (document["training_floor"], document["cv_floor"]) == (0.1, 0.2)
    assert (document["points"], document["efficiency"]) == ({"dg": [8, 3]}, {"dg": 0.95})
