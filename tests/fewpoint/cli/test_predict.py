"""`--predict` and `predict=`, from the files to the exports."""

import json
import shlex
import shutil

import h5py
import jsonschema
import numpy as np
import pytest
from scipy.io import loadmat, savemat

import fewpoint
from engine.settings.settings import Settings
from io_formats.campaign.loading import load
from io_formats.campaign.targets.target_input import TargetInput
from io_formats.common.import_options import NO_OPTIONS, ImportOptions
from io_formats.documents.command_line import design_command
from io_formats.documents.layout_file import read_layout
from io_formats.documents.project import Project, read_project, write_project
from resources.example import synthetic_lift
from tests.conftest import ROOT
from tests.engine.flows import decaying
from tests.fewpoint.cli.running import designed, run_command
from tests.made_layouts import layout_to_bytes

pytestmark = pytest.mark.filterwarnings("ignore::fewpoint.FewpointWarning")

FLOW = decaying(90, 30, 1, noise=0.3)[:, :, 0]
LOADS = FLOW @ np.random.default_rng(1).standard_normal((30, 2)) * [1e3, 1e-3] + [5, 7]
OTHER = np.tanh(FLOW @ np.random.default_rng(2).standard_normal((30, 24)) / 9).reshape(90, 2, 3, 4)
DESIGN = ("flow.npy", "--sensors", 3, "--no-gate")


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    np.save("flow.npy", FLOW.reshape(90, 5, 6))
    np.savetxt("loads.csv", LOADS, delimiter=",", header="lift [N],yaw [deg]", comments="")
    np.savez("other.npz", u=OTHER[:, 0], v=OTHER[:, 1], x=10 + np.arange(4), y=np.arange(3))


def estimate_of_a_rig(path):
    """The one estimator form, from the named arrays alone."""
    with h5py.File(path) as file:
        rig = {name: item[()] for name, item in file.items()}
    readings = FLOW[:, (rig["sensor_points"] @ [1, 6]).astype(int)] - rig["reading_mean"]
    return rig["mean"] + np.einsum("nsr,rq,mq->mns", rig["modes"], rig["gains"][0], readings), rig


def test_signals_from_design_to_check(capsys, tmp_path):
    layout = designed(capsys, tmp_path, *DESIGN, "--predict", "loads.csv", "-o", "layout.h5")
    assert layout["method"] == "regression"
    assert [one["name"] for one in layout["quality"]["signal_errors"]] == ["lift", "yaw"]
    squares = np.square(estimate_of_a_rig("layout.h5")[0][:, :, 0] - LOADS).mean(axis=0)
    np.savetxt("swapped.csv", LOADS[:, ::-1], delimiter=";", header="yaw;lift", comments="")
    arguments = "check", "layout.h5", "flow.npy", "--predict", "swapped.csv"
    check = run_command(capsys, *arguments, "--json").json
    assert check["error"] == pytest.approx((squares / LOADS.var(axis=0)).mean())
    assert [one["rms"] for one in check["signal_errors"]] == pytest.approx(np.sqrt(squares))
    assert f"RMS error {np.sqrt(squares[1]):.3g} deg" in run_command(capsys, *arguments).out
    assert run_command(capsys, *arguments, "-o", "estimates.h5").status == 0
    assert load(["estimates.h5"]).plane.channels == ("lift [N]", "yaw [deg]")
    alone = run_command(capsys, *arguments[:3])
    assert alone.status == 2 and "lift, yaw" in alone.err


def test_another_field_from_design_to_check(capsys, tmp_path):
    designed(capsys, tmp_path, *DESIGN, "--predict", "other.npz", "-o", "layout.h5")
    estimate, rig = estimate_of_a_rig("layout.h5")
    assert rig["points"].tolist() == [[10 + x, y] for y in range(3) for x in range(4)]
    truth = OTHER.reshape(90, 2, 12).transpose(0, 2, 1)
    misses, sizes = (np.square(truth - x).sum(axis=(1, 2)) for x in (estimate, truth.mean(axis=0)))
    check = run_command(
        capsys, "check", "layout.h5", "flow.npy", "--predict", "other.npz", "--json"
    )
    assert check.json["error"] == pytest.approx((misses / sizes).mean())


@pytest.mark.parametrize("target", ["loads.csv", "other.npz"])
def test_every_export_is_written_and_opens_whole(capsys, tmp_path, target):
    others = [
        word for end in ("h5", "mat", "csv", "svg", "report.pdf") for word in ("-o", f"a.{end}")
    ]
    document = designed(capsys, tmp_path, *DESIGN, "--modes", 1, "--predict", target, *others)
    schema = json.loads((ROOT / "resources" / "layout.schema.json").read_text())
    jsonschema.validate(document, schema)
    assert document["version"] == 2
    for name in ("layout.json", "a.h5", "a.mat"):
        assert layout_to_bytes(read_layout(name)) == (tmp_path / "layout.json").read_bytes()
    assert ("RMS error" if target == "loads.csv" else "Target: ") in (
        tmp_path / "a.svg"
    ).read_text()


def test_the_plain_job_stays_at_version_1(capsys, tmp_path):
    layout = designed(capsys, tmp_path, *DESIGN)
    assert layout["version"] == 1 and "target" not in layout


def test_signals_are_not_called_a_field(capsys):
    np.save("noise.npy", np.random.default_rng(5).standard_normal(90))
    for command in ("design", "compare"):
        outcome = run_command(capsys, command, *DESIGN, "--predict", "noise.npy")
        said = outcome.out + outcome.err
        assert "better than the mean" in said and "mean field" not in said


def test_the_target_is_never_overwritten(capsys, tmp_path):
    before = (tmp_path / "loads.csv").read_bytes()
    write_project(
        Project(("flow.npy",), target=TargetInput(("loads.csv",))), tmp_path / "a.fewpoint"
    )
    for inputs in (("flow.npy", "--predict", "loads.csv"), ("a.fewpoint",)):
        outcome = run_command(capsys, "design", *inputs, "--sensors", 2, "-o", "loads.csv")
        assert outcome.status == 2 and "one of the inputs" in outcome.err
    layout = fewpoint.design(fewpoint.load("flow.npy"), 2, predict="loads.csv")
    with pytest.raises(fewpoint.FewpointError, match="one of the inputs"):
        layout.save("loads.csv")
    assert (tmp_path / "loads.csv").read_bytes() == before


def test_a_moved_project_and_its_command_repeat_the_design(capsys, tmp_path):
    options = ImportOptions(encoding="cp1252", keep_fill_values=True)
    target = TargetInput(("loads.csv",), ("yaw",), "signals", options=options)
    settings = Settings(3)
    write_project(Project(("flow.npy",), settings=settings, target=target), tmp_path / "a.fewpoint")
    command = shlex.split(design_command(["flow.npy"], NO_OPTIONS, settings, target))
    copied = designed(capsys, tmp_path, *command[2:-2])
    assert copied["method"] == "qd" and copied["target"]["signals"] == [
        {"name": "yaw", "unit": "deg"}
    ]
    (tmp_path / "moved").mkdir()
    for name in ("a.fewpoint", "flow.npy", "loads.csv"):
        shutil.move(name, "moved")
    moved = read_project("moved/a.fewpoint").target
    assert moved == TargetInput(
        (str(tmp_path / "moved/loads.csv"),), ("yaw",), "signals", None, options
    )
    assert designed(capsys, tmp_path, "moved/a.fewpoint") == copied


def test_python_takes_a_path_named_arrays_or_data():
    data, arrays = fewpoint.load("flow.npy"), {"lift [N]": LOADS[:, 0], "yaw [deg]": LOADS[:, 1]}
    layout = fewpoint.design(data, 3, predict=arrays)
    assert layout.signal_errors == fewpoint.design(data, 3, predict="loads.csv").signal_errors
    assert layout.estimated == ("lift", "yaw")
    misses = layout.estimate(layout.readings(data))[:, :, 0] - LOADS
    yaw = fewpoint.check(layout, data, predict=arrays).signal_errors["yaw"]
    assert (yaw.rms, yaw.unit) == (pytest.approx(np.sqrt(np.mean(misses[:, 1] ** 2))), "deg")
    assert len(layout.refit(data, 2, predict=arrays).positions) == 2
    with pytest.raises(fewpoint.FewpointError, match="predict="):
        layout.refit(data, 2)
    with pytest.raises(fewpoint.FewpointError, match=r"89 rows.*90 snapshots"):
        fewpoint.design(data, 3, predict={"lift": LOADS[1:, 0]})
    field = fewpoint.design(data, 3).refit(data, predict=fewpoint.load("other.npz"))
    assert field.estimated == ("u", "v") and field.points[0].tolist() == [10, 0]
    assert field.hyperparameters["method"] == "regression"


def test_the_example_has_a_lift(capsys):
    arguments = "compare", "example", "--predict", "example", "--sensors", 2, "--folds", 2, "--json"
    methods = run_command(capsys, *arguments, "--methods", "qd,regression").json["methods"]
    assert methods["regression"]["cv_error"][-1] < 0.5 * methods["qd"]["cv_error"][-1]


@pytest.mark.parametrize("taps", [2, 3])
def test_taps_give_the_yaw_of_a_car_better_than_qds(capsys, tmp_path, shared, taps):
    sweep = loadmat(shared / "data/fields/PSP.mat")
    order = np.argsort(np.arange(51) % 5, kind="stable")
    savemat("sweep.mat", {name: sweep[name][:, order] for name in "XY"})
    arguments = "sweep.mat", "--variables", "X", "--axes", "p,t", "--sensors", taps
    arguments += "--predict", "sweep.mat", "--predict-variables", "Y"
    ours, qds = (
        designed(capsys, tmp_path, *arguments, *method)["quality"]["signal_errors"][0]["rms"]
        for method in ((), ("--method", "qd"))
    )
    assert ours < 3 and ours < 0.5 * qds


def test_images_give_the_lift_in_check_and_in_replay(capsys, tmp_path):
    designed(capsys, tmp_path, "example", "--predict", "example", "--sensors", 4, "--folds", 0)
    late = "--snapshots", "-12:", "--json"
    arguments = "layout.json", "example", "--predict", "example", "--images", "example"
    (scored,) = run_command(capsys, "check", *arguments, *late).json["signal_errors"]
    replayed = run_command(capsys, "replay", "layout.json", "example", *late, "-o", "out.csv").json
    table = np.genfromtxt("out.csv", delimiter=",", names=True, encoding="utf-8-sig")
    assert table["lift_N"] == pytest.approx(np.ravel(replayed["signal_values"]))
    rms = np.sqrt(np.mean(np.square(table["lift_N"] - synthetic_lift()[-12:])))
    assert scored["rms"] == pytest.approx(rms) and rms < 0.5 * synthetic_lift().std()
