"""The packaged program runs the manual's commands, and writes what the source writes."""

import json
import shutil
from contextlib import chdir

import h5py
import numpy as np
import pytest
from scipy.io import loadmat, savemat

from engine.estimation import ESTIMATORS
from engine.selection import METHODS
from fewpoint.cli.app import run
from fewpoint.cli.commands import COMMANDS
from io_formats.documents.side_files import read_rig, write_rig
from io_formats.images.image_files import IMAGE_ENDINGS
from io_formats.writers.table import COMPARISON_WRITERS, FIELD_WRITERS, REPLAY_WRITERS, WRITERS
from tests.engine.sppiv.calibration.test_calibrate import corner_error
from tests.fewpoint.cli.running import run_command
from tests.filmed_flow import PAIRS, PLANE
from tests.shipping.recording import RIG, SCATTERED, write_images, write_vectors
from tests.test_docs import PAGES, commands

DESIGN = ("design", "vectors", "--sensors", 6, "--modes", 5, "--rig", "camera.json")
# Pillow loads a plugin for each format, and a library for each compression, only on demand.
IMAGES = {
    "TIFF": (".tif", "I;16", {}),
    "LZW TIFF": (".tiff", "I;16", {"compression": "tiff_lzw"}),
    "deflated TIFF": (".tif", "L", {"compression": "tiff_adobe_deflate"}),
    "PNG": (".png", "I;16", {}),
    "BMP": (".bmp", "P", {}),
    "PGM": (".pgm", "I;16", {}),
    "JPEG": (".jpg", "L", {"quality": 95}),
    "colour JPEG": (".jpeg", "RGB", {"progressive": True}),
    "PPM": (".ppm", "RGB", {}),
    "packed TIFF": (".tif", None, {}),
    **{ending[1:]: (ending, None, {}) for ending in (".b16", ".cine", ".mraw", ".cih", ".cihx")},
}


def outputs(stem, writers):
    return [word for ending in writers for word in ("-o", f"{stem}{ending}")]


@pytest.fixture(scope="module")
def recording(tmp_path_factory):
    folder = tmp_path_factory.mktemp("recording")
    write_vectors(folder / "vectors")
    write_images(folder / "images")
    write_rig(RIG, folder / "camera.json")
    with chdir(folder):
        assert run([*map(str, DESIGN), "-o", "layout.json"]) == 0
    return folder


class Twins:
    """Runs each command in the package and from the source, in two copies of the recording."""

    def __init__(self, packaged, recording, folder, capsys):
        self._packaged, self._capsys = packaged, capsys
        self.packaged, self.source = self.folders = folder / "packaged", folder / "source"
        for copy in self.folders:
            shutil.copytree(recording, copy)

    def run(self, *arguments):
        """What each printed."""
        # A cache of its own, so that it is the packaged readers which do the reading.
        home = str(self.packaged.with_name("home"))
        found = self._packaged.run(*arguments, cwd=self.packaged, FEWPOINT_HOME=home)
        with chdir(self.source):
            expected = run_command(self._capsys, *arguments)
        assert expected.status == 0, expected.err
        # A library that lacks a font or a module may only warn of it.
        assert len(found.stderr.splitlines()) == len(expected.err.splitlines()), found.stderr
        return found.stdout, expected.out

    def json(self, *arguments):
        found, expected = (timeless(json.loads(out)) for out in self.run(*arguments, "--json"))
        assert found == expected
        return found

    def require_same(self, stem, endings, read=lambda path: path.read_bytes()):
        for ending in endings:
            found, expected = (read(folder / f"{stem}{ending}") for folder in self.folders)
            np.testing.assert_equal(found, expected, err_msg=ending)


@pytest.fixture
def twins(packaged, recording, tmp_path, capsys):
    return Twins(packaged, recording, tmp_path, capsys)


def timeless(value):
    """Without the measured times, which no two runs share."""
    if not isinstance(value, dict):
        return value
    # A replay's `description` repeats the JSON, with its times.
    timed = ("seconds", "timing", "description", "__header__")
    return {k: timeless(v) for k, v in value.items() if not any(word in k for word in timed)}


def results_in(path):
    """What a file of results holds, less its times. Of a figure, all its bytes."""
    match path.suffix:
        case ".json":
            return timeless(json.loads(path.read_bytes()))
        case ".csv":
            rows = [line.split(",") for line in path.read_text("utf-8").splitlines()]
            return timeless({name: cells for name, *cells in zip(*rows, strict=True)})
        case ".h5":
            with h5py.File(path) as file:
                return timeless({name: array[()] for name, array in file.items()})
        case ".mat":
            return timeless(loadmat(path))
    return path.read_bytes()


@pytest.mark.parametrize("page", list(filter(commands, PAGES)), ids=lambda page: page.name)
def test_the_commands_of_the_manual_run(packaged, page, tmp_path):
    for arguments in commands(page):
        done = packaged.run(*arguments, cwd=tmp_path)
        assert done.stdout and "Traceback" not in done.stderr, arguments
        written = [arguments[at + 1] for at, word in enumerate(arguments) if word == "-o"]
        assert all((tmp_path / name).stat().st_size for name in written), arguments


def test_those_include_every_command():
    assert {arguments[0] for page in PAGES for arguments in commands(page)} >= set(COMMANDS)


def write_campaign(folder):
    """Synthetic runs and a sweep, under the names that the manual gives them."""
    for seed, name in enumerate(("slow", "medium", "fast")):
        (folder / name).mkdir()
        flow = np.random.default_rng(seed).normal(size=(30, 6, 8))
        np.savez(folder / name / "run.npz", p=flow, x=np.arange(8.0), y=np.arange(6.0))
    yaw, random = np.linspace(-25, 25, 51), np.random.default_rng(3)
    pressures = np.outer(random.normal(size=80), yaw) + random.normal(size=(80, 51))
    savemat(folder / "PSP.mat", {"X": pressures, "Y": yaw})


@pytest.mark.parametrize("points", [PLANE.points, SCATTERED], ids=["gridded", "scattered"])
def test_the_commands_for_a_readers_own_files_run(twins, points):
    for folder in twins.folders:
        shutil.rmtree(folder / "vectors")
        write_vectors(folder / "vectors", points)
        write_campaign(folder)
    assert bool(twins.json("info", "vectors")["grid"]) == (points is PLANE.points)
    for page in PAGES:
        for arguments in commands(page, "text"):
            found, expected = twins.run(*arguments)
            assert found.split() == expected.split()
    twins.require_same("rig", [".json"])
    assert corner_error(read_rig(twins.packaged / "rig.json"), RIG) < 1


def test_every_export_of_a_layout_is_that_of_the_source(twins):
    twins.run(*DESIGN, *outputs("größe", WRITERS))
    twins.require_same("größe", WRITERS)
    twins.run("export", "größe.h5", "--frame-rate", 500, *outputs("again", [".json", ".h"]))
    twins.require_same("again", [".json", ".h"])
    for ending in (".json", ".h5", ".mat"):
        assert twins.json("check", f"größe{ending}", "vectors")["error"] < 1


def test_every_export_of_a_comparison_of_every_method_is_that_of_the_source(twins):
    arguments = "--sensors", 6, "--modes", 5, "--folds", 2, "--methods", ",".join(METHODS)
    written = outputs("methods", COMPARISON_WRITERS)
    result = twins.json("compare", "vectors", "--components", "u", *arguments, *written)
    assert set(result["methods"]) == set(METHODS)
    twins.require_same("methods", COMPARISON_WRITERS, results_in)


def test_a_campaign_on_scattered_points_is_that_of_the_source(twins):
    random = np.random.default_rng(0)
    x, y = random.random((2, 200)) ** 2
    for k in range(3):
        p = np.sin(5 * x + y + random.uniform(0, 6, (30, 1))) + random.normal(k, 0.1, (30, 200))
        for folder in twins.folders:
            np.savez(folder / f"run{k}.npz", x=x, y=y, p=p)
    options = "--modes", 3, "--weights", "area", "--fold-by", "run", "--exclude-runs", 2
    twins.run("design", "run?.npz", "--sensors", 4, *options, "-o", "weighted.json")
    twins.require_same("weighted", [".json"])
    assert twins.json("check", "weighted.json", "run1.npz")["error_by_area"] > 0


@pytest.mark.parametrize("estimator", ESTIMATORS)
def test_every_estimator_is_that_of_the_source(twins, estimator):
    twins.run(*DESIGN, "--estimator", estimator, "--no-overlap", "-o", "fitted.json")
    twins.require_same("fitted", [".json"])


def test_every_export_of_a_replay_is_that_of_the_source(twins):
    twins.run("replay", "layout.json", "images", *outputs("replay", REPLAY_WRITERS))
    twins.require_same("replay", REPLAY_WRITERS, results_in)


@pytest.mark.parametrize("images", [(), ("--images", "images")], ids=["vectors", "images"])
def test_every_export_of_the_fields_is_that_of_the_source(twins, images):
    written = outputs("fields", FIELD_WRITERS)
    assert twins.json("check", "layout.json", "vectors", *images, *written)["error"] < 1
    twins.require_same("fields", FIELD_WRITERS, results_in)


@pytest.mark.parametrize(("ending", "mode", "options"), IMAGES.values(), ids=IMAGES)
def test_every_kind_of_image_is_replayed(twins, ending, mode, options):
    for folder in twins.folders:
        write_images(folder / "camera", ending, mode, **options)
    result = twins.json("replay", "layout.json", f"camera/*{ending}")
    assert len(result["readings"]) == PAIRS and np.mean(result["failed"]) < 0.1


def test_those_include_every_ending():
    assert {ending for ending, _, _ in IMAGES.values()} == set(IMAGE_ENDINGS)


@pytest.mark.parametrize(
    ("encoding", "name", "flags"),
    [
        ("cp932", "風洞の壁で測った圧力のデータ", ()),
        ("cp1251", "Давление на стенке", ()),
        ("gb18030", "壁面压力", ("--encoding", "gb18030")),
    ],
    ids=["cp932", "cp1251", "stated"],
)
def test_names_in_other_encodings_are_read(twins, encoding, name, flags):
    rows = [f"{x},{y},{x * y}" for y in range(3) for x in range(4)]
    for folder in twins.folders:
        (folder / "a.csv").write_text("\n".join([f"x,y,{name}", *rows]), encoding)
    assert twins.json("info", "a.csv", *flags)["components"] == [name]
