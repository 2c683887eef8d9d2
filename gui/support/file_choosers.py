"""File dialogs that start in the folder that was last used for the same purpose."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from PySide6.QtWidgets import QFileDialog, QWidget

from gui.support.preferences import recall, remember
from io_formats.images.image_files import IMAGE_ENDINGS

_TABLES = "All files (*);;Tables (*.csv *.txt *.tsv *.dat);;Arrays (*.mat *.npy *.npz *.h5 *.nc)"
IMAGE_FILTERS = f"Images ({' '.join(f'*{ending}' for ending in IMAGE_ENDINGS)});;All files (*)"


def last_folder(purpose: str) -> Path:
    """The folder last used for `purpose`, or else for any purpose, or else the home folder."""
    for key in (purpose, "any"):
        if (folder := recall(f"folders/{key}", "")) and Path(folder).is_dir():
            return Path(folder)
    return Path.home()


def remember_folder(purpose: str, folder: Path) -> None:
    for key in (purpose, "any"):
        remember(f"folders/{key}", str(folder))


def choose_folder(parent: QWidget, title: str, purpose: str = "data") -> Path | None:
    dialog = QFileDialog(parent, title, str(last_folder(purpose)))
    dialog.setFileMode(QFileDialog.FileMode.Directory)
    return next(iter(_ask(dialog, purpose)), None)


def choose_files(parent: QWidget, title: str, filters: str, purpose: str = "data") -> list[Path]:
    dialog = QFileDialog(parent, title, str(last_folder(purpose)), filters)
    dialog.setFileMode(QFileDialog.FileMode.ExistingFiles)
    return _ask(dialog, purpose)


def choose_file(parent: QWidget, title: str, filters: str, purpose: str = "data") -> Path | None:
    dialog = QFileDialog(parent, title, str(last_folder(purpose)), filters)
    dialog.setFileMode(QFileDialog.FileMode.ExistingFile)
    return next(iter(_ask(dialog, purpose)), None)


def choose_paths(
    parent: QWidget, title: str, filters: str, folder: bool, purpose: str = "data"
) -> list[Path]:
    """One folder, or else any number of files. Empty if the user cancels."""
    if not folder:
        return choose_files(parent, title, filters, purpose)
    chosen = choose_folder(parent, title, purpose)
    return [chosen] if chosen else []


def choose_tables(parent: QWidget, content: str) -> list[Path]:
    """Tables of signals or of commands."""
    return choose_files(parent, f"A table of {content}, or one for each run", _TABLES)


def choose_images(parent: QWidget, folder: bool) -> list[Path]:
    """The particle images of one recording."""
    return choose_paths(parent, "Particle images", IMAGE_FILTERS, folder, "images")


def writer_filters(writers: Mapping[str, Any]) -> str:
    """The filters for a table of writers by ending."""
    return ";;".join(f"{writer.title} (*{ending})" for ending, writer in writers.items())


def choose_output(
    parent: QWidget, title: str, filters: str, name: str, purpose: str = "export"
) -> Path | None:
    """A file to write. A name typed without an ending gets the chosen filter's ending."""
    dialog = QFileDialog(parent, title, str(last_folder(purpose)), filters)
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)

    def follow(chosen: str) -> None:
        ending = re.search(r"\*\.(\w+)", chosen)
        dialog.setDefaultSuffix(ending[1] if ending else "")

    follow(filters)
    dialog.filterSelected.connect(follow)
    dialog.selectFile(name)
    return next(iter(_ask(dialog, purpose)), None)


def _ask(dialog: QFileDialog, purpose: str) -> list[Path]:
    paths = [Path(name) for name in dialog.selectedFiles()] if dialog.exec() else []
    dialog.deleteLater()
    if paths:
        remember_folder(purpose, paths[0].parent)
    return paths
