import json
import shutil
import subprocess
import sys
import zipfile
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine.settings.settings import Settings, Zones
from io_formats.common.errors import FileError
from io_formats.common.import_options import ImportOptions
from io_formats.documents import project as project_file
from io_formats.documents.layout_file import layout_to_document
from io_formats.documents.project import (
    Project,
    StoredLayout,
    is_project,
    read_project,
    write_project,
)
from io_formats.documents.project_paths import relocated
from tests.conftest import ROOT
from tests.made_layouts import layout_to_bytes, made_layout

MANIFEST = "fewpoint-project.json"


@pytest.fixture(scope="module")
def campaign(tmp_path_factory):
    """A project, and its file in a folder beside its data."""
    folder = tmp_path_factory.mktemp("campaign") / "Strömung 風"
    (folder / "run [1]").mkdir(parents=True)
    for name in ("mask.nc", "frame.tif", "B1.vec"):
        (folder / name).touch()
    layout = made_layout()
    project = Project(
        inputs=(str(folder / "run [1]"), str(folder / "B*.vec"), "example"),
        import_options=ImportOptions(mask=str(folder / "mask.nc"), skip_bad=True),
        checksum="sha256:00",
        settings=Settings(7, zones=Zones((((0, 0), (1, 0), (0, 1.5)),)), pins=((1.0, 2.0),)),
        layout=layout,
        layout_outdated=True,
        kept=(StoredLayout("α = 5°", layout), StoredLayout("other", made_layout())),
        image=str(folder / "frame.tif"),
        view={"quantity": "u"},
    )
    write_project(project, folder / "plan.fewpoint")
    return project, folder / "plan.fewpoint"


def with_manifest(source, target, change):
    with zipfile.ZipFile(source) as old, zipfile.ZipFile(target, "w") as new:
        manifest = json.loads(old.read(MANIFEST))
        change(manifest)
        for name in old.namelist():
            new.writestr(name, json.dumps(manifest) if name == MANIFEST else old.read(name))
    return target


def test_a_project_survives_a_round_trip(campaign):
    project, path = campaign
    back = read_project(path)
    assert replace(back, layout=None, kept=()) == replace(project, layout=None, kept=())
    assert [stored.name for stored in back.kept] == ["α = 5°", "other"]
    assert back.kept[0].layout is back.layout
    assert layout_to_bytes(back.layout) == layout_to_bytes(project.layout)


def test_a_project_of_format_version_1_always_opens():
    """The window saved it from the synthetic example. It must never be written again."""
    project = read_project(ROOT / "tests/io_formats/fixtures/synthetic_project_v1.fewpoint")
    layout, (stored,) = project.layout, project.kept
    assert project.inputs == ("example",) and project.settings == layout.settings
    assert project.settings.pins == ((72, 6),) and project.settings.rig.window == (24, 24)
    assert layout.sensor_points.tolist() == [[72, 6], [98, 8], [86, -6], [98, -6]]
    assert layout.quality.cv_error == pytest.approx(0.317163, abs=1e-6)
    assert (layout.estimator.name, stored.layout.estimator.name) == ("kalman", "ls")


def test_a_copied_campaign_uses_its_own_files_and_a_project_copied_alone_uses_the_originals(
    campaign, tmp_path
):
    project, path = campaign
    copy = shutil.copytree(path.parent, tmp_path / "copy")
    back = read_project(copy / path.name)
    assert back.inputs == (str(copy / "run [1]"), str(copy / "B*.vec"), "example")
    assert (back.import_options.mask, back.image) == (
        str(copy / "mask.nc"),
        str(copy / "frame.tif"),
    )
    assert read_project(shutil.copy(path, tmp_path)).inputs == project.inputs


def test_finding_one_run_finds_its_neighbours_and_the_mask(tmp_path):
    for name in ("a", "b"):
        (tmp_path / name).mkdir()
    (tmp_path / "mask.nc").touch()
    gone, options = ("gone/a", "gone/b"), ImportOptions(mask="gone/mask.nc")
    found = (
        (str(tmp_path / "a"), str(tmp_path / "b")),
        ImportOptions(mask=str(tmp_path / "mask.nc")),
    )
    assert relocated(gone, options, [tmp_path / "b"]) == found
    assert relocated(gone, options, [tmp_path]) == found
    assert relocated(["gone/a"], options, [tmp_path / "b"])[0] == (str(tmp_path / "b"),)


def test_a_project_is_recognised_by_its_content_too(campaign, tmp_path):
    np.savez(tmp_path / "data.npz", u=np.ones(3))
    assert is_project(shutil.copy(campaign[1], tmp_path / "plan.bak"))
    assert not any(map(is_project, (tmp_path / "data.npz", tmp_path, tmp_path / "absent")))


def test_a_newer_project_is_refused_as_such(campaign, tmp_path):
    newer = with_manifest(campaign[1], tmp_path / "new.fewpoint", lambda m: m.update(version=4))
    with pytest.raises(FileError, match="newer"):
        read_project(newer)


def test_a_project_too_large_to_unpack_is_refused(campaign, monkeypatch):
    monkeypatch.setattr(project_file, "default_budget", lambda: 1000)
    with pytest.raises(FileError, match="would unpack"):
        read_project(campaign[1])


@pytest.mark.parametrize("wrong", [None, 0, -1.5, "x", [], [[]], {}, {"relative": 3}, True])
def test_a_wrong_entry_gives_a_file_error_or_a_valid_project(campaign, tmp_path, wrong):
    with zipfile.ZipFile(campaign[1]) as archive:
        manifest = json.loads(archive.read(MANIFEST))
    changes = [lambda m, key=key: m.update({key: wrong}) for key in manifest]
    changes += [lambda m, key=key: m["data"].update({key: wrong}) for key in manifest["data"]]
    for change in changes:
        try:
            project = read_project(with_manifest(campaign[1], tmp_path / "p.fewpoint", change))
        except FileError as error:
            assert "p.fewpoint" in str(error)
        else:
            texts = (project.checksum, project.image, project.copy_of, project.import_options.mask)
            assert all(isinstance(text, str | None) for text in (*texts, *project.inputs))


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda m: m.pop("kept"), "'kept' is missing"),
        (lambda m: m.update(version="1"), "'version' must be a whole number"),
        (lambda m: m.update(layout="layouts/9"), "'layouts/9' is missing from the archive"),
        (lambda m: m["kept"][1].update(name=5), r"'kept\[1\].name' must be text, not 5"),
        (lambda m: m["data"]["inputs"][0].clear(), "neither a relative nor an absolute path"),
        (lambda m: m["data"]["import_options"].update(skipbad=1), "Did you mean 'skip_bad'"),
        (lambda m: m["settings"].update(folds=2.5), "'settings.folds' must be a whole number"),
    ],
)
def test_the_damaged_entry_is_named(campaign, tmp_path, change, cause):
    with pytest.raises(FileError, match=f"p.fewpoint: is a damaged project.*{cause}"):
        read_project(with_manifest(campaign[1], tmp_path / "p.fewpoint", change))


@given(st.floats(0, 1, exclude_max=True), st.integers(0, 255), st.booleans())
def test_a_truncated_or_corrupt_project_is_refused_or_unchanged(campaign, where, bits, cut):
    project, path = campaign
    content = bytearray(path.read_bytes())
    at = int(where * len(content))
    content[at] ^= bits
    damaged = path.with_name("damaged.fewpoint")
    damaged.write_bytes(content[:at] if cut else content)
    try:
        back = read_project(damaged)
    except FileError as error:
        assert error.path == damaged
    else:
        assert back.settings == project.settings
        assert layout_to_bytes(back.layout) == layout_to_bytes(project.layout)


SAVE_AND_HANG = """
import importlib, sys, time
from dataclasses import replace
from pathlib import Path
from io_formats.documents.project import read_project, write_project

path, (module, name), calls = Path(sys.argv[1]), sys.argv[2].rsplit(".", 1), int(sys.argv[3])
project, owner = read_project(path), importlib.import_module(module)
original = getattr(owner, name)

def hang(*arguments):
    global calls
    calls -= 1
    if not calls:
        print("halfway", flush=True)
        time.sleep(100)
    return original(*arguments)

setattr(owner, name, hang)
write_project(replace(project, checksum="sha256:11"), path)
"""


@pytest.mark.parametrize(
    "moment", [("io_formats.documents.project.layout_to_arrays", "2"), ("os.fsync", "1")]
)
def test_a_kill_in_the_middle_of_a_save_leaves_the_project_whole(campaign, tmp_path, moment):
    path = shutil.copy(campaign[1], tmp_path)
    command = [sys.executable, "-c", SAVE_AND_HANG, path, *moment]
    with subprocess.Popen(command, cwd=ROOT, stdout=subprocess.PIPE, text=True) as saver:
        reached = saver.stdout.readline()
        saver.kill()
    assert reached.strip() == "halfway"
    back = read_project(path)
    assert back.checksum == "sha256:00" and len(back.kept) == 2


@pytest.mark.parametrize(
    ("changes", "of_layout", "of_project"),
    [
        ({"weights": "equal"}, 1, 1),
        ({"conditions": (5.0,)}, 1, 3),
        ({"run_rates": (None, 10.0)}, 1, 3),
        ({"weights": "area"}, 3, 3),
        ({"fold_by": "sweep"}, 3, 3),
        ({"exclude_runs": (2,)}, 3, 3),
    ],
)
def test_a_file_has_the_lowest_version_that_loses_nothing(changes, of_layout, of_project, tmp_path):
    settings, path = Settings(**changes), tmp_path / "a.fewpoint"
    layout = made_layout(settings=settings)
    assert layout_to_document(layout)["version"] == of_layout
    for project, version in (
        (Project(settings=settings), of_project),
        (Project(layout=layout), of_layout),
    ):
        write_project(project, path)
        with zipfile.ZipFile(path) as archive:
            assert json.loads(archive.read("fewpoint-project.json"))["version"] == version
        assert read_project(path).settings == project.settings
