"""Nothing that the window writes replaces a file that it has read."""

import shutil
import signal

import pytest

from gui.actions import exporting, saving, side_files
from gui.dialogs.export_dialog import ExportDialog
from io_formats.campaign.loading import convert
from io_formats.documents.project import Project, write_project
from io_formats.documents.side_files import read_zones
from io_formats.writers import write_layout
from tests.gui.test_app import start as start_process

REFUSAL = "is one of the inputs"


def export_over(user, path):
    user.press("Ctrl+E")
    dialog = user.dialog(ExportDialog)
    for ending, box in dialog.formats.items():
        box.setChecked(ending == path.suffix)
    dialog.folder.setText(str(path.parent))
    user.type(dialog.name, path.stem)
    return dialog


def refusal_to_export_over(user, path):
    dialog = export_over(user, path)
    said = dialog.message.text()
    dialog.reject()
    return said


def test_an_export_spares_a_run_that_was_checked(user, run, tmp_path, monkeypatch):
    convert([run], other := tmp_path / "other.h5")
    before = other.read_bytes()
    monkeypatch.setattr(exporting, "choose_paths", lambda *_: [tmp_path])
    user.menu("Layout", "Check on another run's folder")
    user.wait()
    user.dialog(object).reject()
    assert REFUSAL in refusal_to_export_over(user, other) and other.read_bytes() == before


def test_an_export_spares_data_that_a_project_could_not_load(user, tmp_path):
    (data := tmp_path / "run").mkdir()
    (data / "a.h5").write_bytes(b"\x89HDF\r\n\x1a\n damaged")
    layout, path = user.document.layout, tmp_path / "work.fewpoint"
    write_project(Project((str(data),), settings=layout.settings, layout=layout), path)
    user.open(path)
    assert user.document.data is None
    assert REFUSAL in refusal_to_export_over(user, data / "a.h5")
    assert (data / "a.h5").read_bytes().endswith(b"damaged")


def test_an_opened_layout_can_be_exported_again(user, tmp_path):
    write_layout(user.document.layout, [path := tmp_path / "layout.json"])
    user.open(path)
    export_over(user, path)
    user.answer("Replace")
    user.wait()
    assert user.status.startswith("Exported layout.json")


def test_only_zones_replace_the_zones_that_were_loaded(user, tmp_path, monkeypatch):
    (path := tmp_path / "zones.json").write_text('{"forbidden": [[[0, 0], [5, 0], [0, 5]]]}')
    for chooser in ("choose_file", "choose_output"):
        monkeypatch.setattr(side_files, chooser, lambda *_: path)
    user.menu("Layout", "Zones", "Load zones")
    user.wait()
    user.menu("Layout", "Rig", "Save rig")
    assert REFUSAL in user.answer()
    assert REFUSAL in refusal_to_export_over(user, path)
    user.menu("Layout", "Zones", "Save zones")
    user.wait()
    assert user.status.startswith("Saved") and read_zones(path) == user.document.settings.zones


def test_a_project_never_replaces_the_data(newcomer, run, tmp_path, monkeypatch):
    data = shutil.copytree(run, tmp_path / "run")
    (link := tmp_path / "work.fewpoint").hardlink_to(data / "B0003.txt")
    newcomer.open(data)
    monkeypatch.setattr(saving, "choose_output", lambda *_: link)
    newcomer.press("Ctrl+Shift+S")
    assert REFUSAL in newcomer.answer() and link.samefile(data / "B0003.txt")


@pytest.mark.only_on("linux", "darwin", reason="Windows ends a process without a signal")
def test_a_terminated_window_finishes_its_export_first(tmp_path):
    exporting = f"""
import os, pathlib, signal, time
from gui.window import Window
from io_formats.common.atomic import replacing

def export(_):
    with replacing(pathlib.Path({str(tmp_path)!r}, "a")) as draft:
        os.kill(os.getpid(), signal.SIGTERM)
        while signal.getsignal(signal.SIGTERM) != signal.SIG_DFL:
            time.sleep(0.01)
        draft.write_text("whole")

Window.begin = lambda window, _: window.session.files.submit("export", "", export, print)
"""
    ended = start_process(before=exporting)
    assert ended.returncode == -signal.SIGTERM
    assert (tmp_path / "a").read_text() == "whole" and not list(tmp_path.glob(".*"))
