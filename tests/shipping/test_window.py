"""Each dialog does its work in the packaged program. `tour.py` drives it, and these judge it."""

import json
import os
import pkgutil
import re
import shutil
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image
from PyInstaller.archive.readers import CArchiveReader

import gui.dialogs
from io_formats.campaign.loading import load
from io_formats.documents.layout_file import read_layout
from io_formats.documents.side_files import read_rig, read_zones, write_rig
from io_formats.writers.table import COMPARISON_WRITERS, FIELD_WRITERS, REPLAY_WRITERS, WRITERS
from scripts.bundle import TOUR
from scripts.package import BUILD
from tests.engine.sppiv.calibration.test_calibrate import corner_error
from tests.fewpoint.cli.running import run_command
from tests.filmed_flow import PAIRS, PLANE, SNAPSHOTS, vectors
from tests.shipping.recording import RIG, SCATTERED, write_images, write_vectors
from tests.test_docs import PAGES, TEXTS


def write_inputs(folder):
    write_vectors(folder / "vectors")
    write_vectors(folder / "later", times=range(60, 80))
    write_vectors(folder / "latest", times=range(80, 100))
    write_vectors(folder / "target", SCATTERED)
    write_images(folder / "images")
    write_rig(RIG, folder / "camera.json")
    values = vectors().values
    first, second = values.transpose(2, 0, 1).reshape(2, SNAPSHOTS, *PLANE.grid.shape)
    np.savez(folder / "unclear.npz", first=first, second=second)
    np.savetxt(folder / "lift.csv", values[:, 200, 1], header="lift [N]", comments="")
    jet = np.random.default_rng(0).standard_normal(SNAPSHOTS)
    np.savetxt(folder / "jet.csv", jet, header="jet [V]", comments="")
    costs = np.column_stack([PLANE.points, PLANE.points[:, 0] / 30])
    np.savetxt(folder / "cost.csv", costs, delimiter=",", header="x,y,cost", comments="")
    pixels = np.array([[20, 120], [190, 30]])
    for name, content in {
        "two-points.json": np.hstack([pixels, RIG.origin + RIG.scale * pixels]).tolist(),
        "zones.json": {"forbidden": [[[18, -1], [20, -1], [20, 1], [18, 1]]]},
    }.items():
        (folder / name).write_text(json.dumps(content), encoding="utf-8")


@pytest.fixture(scope="module")
def out(packaged, tmp_path_factory):
    """The folder of all that the tour wrote."""
    # It takes the window's place in a linked copy, so the unpacked archive stays as it was.
    copy, folder = tmp_path_factory.mktemp("tour") / "Soufflerie é", tmp_path_factory.mktemp("work")
    shutil.copytree(packaged.folder, copy, symlinks=True, copy_function=os.link)
    program = copy / packaged.window.relative_to(packaged.folder)
    program.unlink()
    shutil.copy(BUILD / f"{TOUR}{program.suffix}", program)
    write_inputs(folder)
    (folder / "out").mkdir()
    home = str(folder / "home")
    replace(packaged, window=program).run(cwd=folder, window=True, FEWPOINT_HOME=home)
    return folder / "out"


@pytest.fixture(scope="module")
def report(out):
    return json.loads((out / "report.json").read_bytes())


def test_the_tour_is_not_shipped(packaged):
    assert not list(packaged.folder.rglob(f"{TOUR}*"))
    for program in (packaged.console, packaged.window):
        assert TOUR not in CArchiveReader(str(program)).toc


def test_every_dialog_is_shown(report):
    modules = pkgutil.walk_packages(gui.dialogs.__path__, "gui.dialogs.")
    assert {module.name for module in modules if not module.ispkg} <= set(report["shown"])


def test_every_menu_entry_that_asks_for_more_is_used(report):
    assert "Quit" in report["unused"]
    assert [title for title in report["unused"] if title.endswith("…")] == []


def test_every_export_is_written(out):
    tables = {"example": WRITERS, "methods": COMPARISON_WRITERS}
    tables |= {"replay": REPLAY_WRITERS, "fields": FIELD_WRITERS}
    for name in (stem + ending for stem, writers in tables.items() for ending in writers):
        assert (out / name).stat().st_size > 100, name
    assert len(np.load(out / "replay.npy")) == PAIRS
    assert len(load([out / "fields.h5"])) == SNAPSHOTS


def test_the_example_is_designed_as_it_is_from_source(out, tmp_path, capsys):
    found = read_layout(out / "example.json").sensors
    run_command(capsys, "design", "example", "--sensors", len(found), "-o", tmp_path / "a.json")
    assert found.tolist() == read_layout(tmp_path / "a.json").sensors.tolist()


def test_the_pictures_show_the_field(out):
    with Image.open(out / "field.png") as image:
        assert np.ptp(np.asarray(image.convert("RGB")), axis=2).mean() > 10
    drawn = {part.tag.split("}")[-1] for part in ElementTree.parse(out / "field.svg").iter()}
    assert {"image", "text"} <= drawn


@pytest.mark.parametrize("name", ["rig-by-points.json", "rig-by-images.json"])
def test_the_rig_is_found(out, name):
    assert corner_error(read_rig(out / name), RIG) < 1


def test_the_side_files_reach_the_layout_and_outlast_the_project(out):
    before, after = (read_layout(out / f"{name}.json") for name in ("constrained", "reopened"))
    zones = read_zones(out.parent / "zones.json")
    assert before.settings.zones == read_zones(out / "zones.json") == zones
    assert before.settings.cost and before.rig == RIG
    assert after.settings == before.settings and after.sensors.tolist() == before.sensors.tolist()


def test_further_runs_and_targets_reach_the_layout(out):
    assert len(read_layout(out / "runs.json").quality.run_errors) == 3
    assert [signal.name for signal in read_layout(out / "signals.json").signals] == ["lift"]
    other = read_layout(out / "other-field.json")
    assert other.target and not other.signals


def test_the_commands_reach_the_layout(out):
    assert [command.name for command in read_layout(out / "commands.json").commands] == ["jet"]
    assert read_layout(out / "actuated.json").estimator.plant


def test_the_manual_shows_its_pictures(report):
    names = re.findall(r"!\[.*?\]\((.*?)\)", "".join(TEXTS[page] for page in PAGES[1:]))
    assert set(report["pictures"]) == set(names) and min(report["pictures"].values()) > 100
