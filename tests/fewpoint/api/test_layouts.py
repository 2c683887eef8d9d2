import json
import pickle

import h5py
import numpy as np
import pytest

import fewpoint
from engine.design import case
from engine.settings.settings import AUTO
from tests.engine.flows import brute_force, decaying, least_squares_errors, svd_modes, waves
from tests.fewpoint.cli.running import run_command

pytestmark = pytest.mark.filterwarnings("ignore::fewpoint.FewpointWarning")

FLOW = waves(80, 12, 8).values.reshape(80, 8, 12, 2)
DATA = fewpoint.from_arrays(u=FLOW[..., 0], v=FLOW[..., 1], position_unit="mm")


@pytest.fixture(scope="module")
def layout():
    return fewpoint.design(DATA, 3, modes=4, estimator="history", lags=[0, 2], folds=0)


def test_sensors_and_errors_are_those_of_plain_numpy():
    values = decaying(60, 48, 1)
    data = fewpoint.from_arrays(p=values.reshape(60, 6, 8))
    layout = fewpoint.design(data, sensors=12, snapshots=slice(40), folds=0)
    expected = brute_force(svd_modes(values[:40], 10)[2][:, None], 12)
    assert layout.positions.tolist() == [[i % 8, i // 8] for i in expected]
    trained, unseen = (
        least_squares_errors(values[:40], part, 10, 12).mean()
        for part in (values[:40], values[40:])
    )
    assert layout.cv_error is None and layout.training_error == pytest.approx(trained)
    check = fewpoint.check(layout, data, snapshots=range(40, 60))
    assert check.snapshots == 20 and check.error == pytest.approx(unseen)


def test_python_and_the_command_line_write_the_same_bytes(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    np.savez("run.npz", u=FLOW[..., 0], v=FLOW[..., 1])
    rig = {"image_size": [140, 100], "origin": [-1, 8], "scale": [0.1, -0.1]}
    zones = {"allowed": [[[-1, -1], [30, -1], [-1, 30]]]}
    (tmp_path / "rig.json").write_text(json.dumps(rig))
    (tmp_path / "zones.json").write_text(json.dumps(zones))
    (tmp_path / "cost.csv").write_text("0,0,1\n9,9,0\n")
    endings = ".json", ".h5", ".mat", ".csv", ".h"
    flags = (
        "design run.npz --value-unit m/s --sensors 4 --modes 3 --estimator history --lags 0,1 "
        "--no-fading --snapshots 10: --components v,u --folds 2 --min-spacing 2 --pin 6 4 "
        "--forbid 0,0,2,0,0,2 --zones zones.json --rig rig.json --window 8 8 --cost cost.csv"
    )
    outputs = [word for ending in endings for word in ("-o", f"a{ending}")]
    assert run_command(capsys, *flags.split(), *outputs).status == 0
    layout = fewpoint.design(
        fewpoint.load("run.npz", value_unit="m/s"),
        sensors=np.int64(4),
        modes=3,
        estimator="history",
        lags=range(2),
        fading=np.False_,
        snapshots=np.s_[np.int32(10) :],
        components=["v", "u"],
        folds=2,
        min_spacing=2,
        pin=(6, np.float32(4)),
        forbid=np.array([[0, 0], [2, 0], [0, 2]]),
        zones=zones,
        rig=rig,
        window=np.array([8, 8]),
        cost=tmp_path / "cost.csv",
    )
    layout.save(f"b{ending}" for ending in endings)
    for ending in endings:
        assert (tmp_path / f"a{ending}").read_bytes() == (tmp_path / f"b{ending}").read_bytes()


def test_the_estimate_is_the_exported_equation(layout, tmp_path):
    column, row = layout.positions.astype(int).T
    readings = FLOW[:, row, column]
    np.testing.assert_array_equal(layout.readings(DATA), readings)
    layout.save(tmp_path / "layout.h5")
    with h5py.File(tmp_path / "layout.h5") as file:
        deviations = readings.reshape(80, 6) - file["reading_mean"][:]
        amplitudes = deviations @ file["gains"][0].T
        amplitudes[2:] += deviations[:-2] @ file["gains"][1].T
        expected = file["mean"][:] + np.einsum("nsr,mr->mns", file["modes"][:], amplitudes)
        np.testing.assert_array_equal(layout.points, file["points"])
    copies = fewpoint.read_layout(tmp_path / "layout.h5"), pickle.loads(pickle.dumps(layout))
    for same in (layout, *copies):
        np.testing.assert_allclose(same.estimate(readings), expected, atol=1e-12)


def test_nan_and_masked_readings_have_failed(layout):
    readings = layout.readings(DATA)
    whole = layout.estimate(readings)
    readings[5, 1] = 1e20
    from_masked = layout.estimate(np.ma.masked_equal(readings, 1e20))
    assert readings.max() == 1e20
    readings[5, 1] = np.nan
    np.testing.assert_array_equal(layout.estimate(readings), from_masked)
    assert 0 < np.abs(from_masked - whole).max() < np.ptp(FLOW)


def test_a_recommendation_is_refitted_with_no_search(monkeypatch):
    best = fewpoint.design(DATA, sensors=3, method=AUTO, folds=0, min_spacing=3)
    choose = case.choose_hyperparameters

    def without_search(training, placement, settings, progress):
        assert settings.method != AUTO
        return choose(training, placement, settings, progress)

    monkeypatch.setattr(case, "choose_hyperparameters", without_search)
    readings = best.readings(DATA)
    stated = fewpoint.design(DATA, 3, folds=0, min_spacing=3, **best.hyperparameters)
    for same in (best.refit(DATA), stated):
        assert same.positions.tolist() == best.positions.tolist()
        np.testing.assert_array_equal(same.estimate(readings), best.estimate(readings))
    other = best.refit(DATA, sensors=2, pin=[(1, 1)])
    assert other.hyperparameters == best.hyperparameters
    assert other.positions[0].tolist() == [1, 1] and len(other.positions) == 2


def test_loaded_files_are_never_written_over(layout, capsys, tmp_path, monkeypatch):
    (folder := tmp_path / "run").mkdir()
    monkeypatch.chdir(tmp_path)
    np.save("u.npy", FLOW[..., 0])
    run_command(capsys, "convert", "u.npy", "-o", folder / "data.h5")
    before = (folder / "data.h5").read_bytes()
    (tmp_path / "zones.json").write_text("{}")
    own = fewpoint.design(fewpoint.load("run"), 2, modes=2, folds=0, zones="zones.json")
    monkeypatch.chdir(folder)
    for saved, path in ((own, "data.h5"), (layout, "data.h5"), (own, "../zones.json")):
        with pytest.raises(fewpoint.FewpointError, match="is one of the inputs"):
            saved.save("other.csv", path)
    assert [path.read_bytes() for path in folder.iterdir()] == [before]


def test_warnings_are_issued_and_kept(layout):
    with pytest.warns(fewpoint.FewpointWarning, match="far from any point") as caught:
        pinned = fewpoint.design(DATA, 2, modes=2, folds=0, pin=(500, 500))
    assert pinned.warnings == tuple(str(warning.message) for warning in caught)
    assert caught[0].filename == __file__
    with pytest.warns(fewpoint.FewpointWarning, match="training error"):
        assert fewpoint.check(layout, DATA).warnings


def test_progress_is_reported_and_can_stop_the_work():
    def stop(step):
        assert 0 <= step.fraction <= 1
        if step.stage == "Cross-validating":
            raise TimeoutError

    with pytest.raises(TimeoutError):
        fewpoint.design(DATA, 2, modes=2, progress=stop)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"data": FLOW}, "fewpoint.from_arrays"),
        ({"sensors": None}, "number of sensors"),
        ({"sensors": None, "sensor": 3}, "Did you mean 'sensors'"),
        ({"pins": [(1, 1)]}, "Did you mean 'pin'"),
        ({"sensors": 2.5}, "'sensors' must be a whole number"),
        ({"modes": np.ones((4, 2))}, "'modes' must be a whole number"),
        ({"noise_variance": np.nan}, "'noise_variance' must be a finite number"),
        ({"method": 3}, "'method' must be text"),
        ({"method": "best"}, "no method 'best'"),
        ({"pin": [1, 2, 3]}, "list of 2 values"),
        ({"snapshots": [0, 40]}, "not a slice"),
        ({"snapshots": slice(None, None, -1)}, "positive step"),
        ({"components": [None]}, "list of names"),
        ({"zones": [[(0, 0), (1, 0), (0, 1)]]}, "a dict or a path"),
        ({"rig": {"windows": (8, 8)}}, "Did you mean 'window'"),
        ({"cost": np.ones((8, 2))}, "list of 3 values"),
        ({"target_error": "low"}, "'target_error' must be"),
    ],
)
def test_bad_arguments_of_design_are_explained(changes, cause):
    with pytest.raises(fewpoint.FewpointError, match=cause):
        fewpoint.design(**{"data": DATA, "sensors": 3} | changes)


def test_bad_arguments_of_the_other_calls_are_explained(layout):
    in_metres = fewpoint.from_arrays(u=FLOW[..., 0], v=FLOW[..., 1], position_unit="m")
    for call, cause in (
        (lambda: layout.estimate(np.ones((3, 2))), r"\(frames, 3, 2\)"),
        (lambda: layout.estimate(np.ones((9, 2, 3))), r"\(frames, 3, 2\)"),
        (lambda: layout.readings(in_metres), "in mm"),
        (lambda: layout.save(), "Name a file"),
        (lambda: layout.save(3), "not the path"),
        (lambda: fewpoint.check(DATA, layout), "'layout' must come from"),
        (lambda: fewpoint.read_layout(None), "not the path"),
    ):
        with pytest.raises(fewpoint.FewpointError, match=cause):
            call()
