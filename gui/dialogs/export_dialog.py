"""Chooses the files that a layout is exported to."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import (
    QCheckBox,
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QGridLayout,
    QHBoxLayout,
    QLineEdit,
    QPushButton,
    QVBoxLayout,
    QWidget,
)

from engine.base.errors import FewpointError
from engine.data.rig import rig_titles
from engine.layout import Layout
from engine.sppiv.interrogation import interrogation
from gui.support import theme
from gui.support.file_choosers import choose_folder
from gui.support.messages import ask
from gui.support.preferences import recall, remember
from gui.support.text import SteadyLabel, named, no_mnemonic, plain_label
from io_formats.common.windows.long_paths import reachable
from io_formats.writers import check_layout_paths
from io_formats.writers.table import WRITERS
from io_formats.writers.writer import ending_of

_DEFAULT_FORMATS = [".json", ".csv"]
_FORMATS_KEY = "export/formats"
_WIDTH = 640
# Refused on every system, because the rig's computer may run Windows.
_NOT_IN_NAMES = '\\/:*?"<>|'


class ExportDialog(QDialog):
    """Once accepted, `paths` can be written, and the user has agreed to replace any that exist."""

    rig_requested = Signal()

    def __init__(
        self,
        layout: Layout,
        folder: Path,
        name: str,
        parent: QWidget | None = None,
        rig_doubts: Sequence[str] = (),
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle("Export the layout")
        self._layout = layout
        self.formats: dict[str, QCheckBox] = {}
        self.name = QLineEdit("".join("_" if c in _NOT_IN_NAMES else c for c in name))
        self.folder = named(QLineEdit(str(folder)), "Folder")
        self.browse = QPushButton("&Browse…")
        self.edit_rig = QPushButton("Fill in the &rig…")
        theme.set_role(self.edit_rig, "link")
        self.message = SteadyLabel(lines=2)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.export = buttons.addButton("&Export", QDialogButtonBox.ButtonRole.AcceptRole)
        theme.set_role(self.export, "primary")

        column = QVBoxLayout(self)
        column.setSpacing(10)
        column.addWidget(plain_label("Formats", "heading"))
        column.addLayout(self._format_grid())
        self._add_rig_note(column, rig_doubts)
        column.addLayout(self._destination())
        column.addWidget(self.message)
        column.addStretch()
        column.addWidget(buttons)
        self.export.setDefault(True)
        self.name.setFocus()

        self.name.textChanged.connect(self._validate)
        self.folder.textChanged.connect(self._validate)
        self.browse.clicked.connect(self._browse)
        self.edit_rig.clicked.connect(self.rig_requested)
        buttons.accepted.connect(self._confirm)
        buttons.rejected.connect(self.reject)
        self._validate()
        # Qt would limit the height to two thirds of the screen, and squeeze the tick boxes.
        width = max(_WIDTH, column.minimumSize().width())
        self.setMinimumSize(width, column.totalHeightForWidth(width))

    def paths(self) -> list[Path]:
        folder = Path(self.folder.text().strip().strip('"')).expanduser()
        return [folder / f"{self._stem}{ending}" for ending in self._endings]

    @property
    def _endings(self) -> list[str]:
        return [ending for ending, box in self.formats.items() if box.isChecked()]

    @property
    def _stem(self) -> str:
        """The name typed, without an ending that would otherwise be doubled."""
        name = self.name.text().strip()
        typed = max((e for e in WRITERS if name.lower().endswith(e)), key=len, default="")
        return name[: len(name) - len(typed)]

    def _format_grid(self) -> QGridLayout:
        grid = QGridLayout()
        grid.setHorizontalSpacing(16)
        grid.setVerticalSpacing(5)
        grid.setColumnStretch(2, 1)
        chosen = recall(_FORMATS_KEY, _DEFAULT_FORMATS)
        for row, (ending, writer) in enumerate(WRITERS.items()):
            absent = self._layout.rig.missing(writer.needs) if writer.needs else ()
            box = self.formats[ending] = QCheckBox(no_mnemonic(writer.title))
            box.setEnabled(not absent)
            box.setChecked(ending in chosen and not absent)
            box.toggled.connect(self._validate)
            needs = f"Needs the rig's {rig_titles(absent)}."
            box.setAccessibleDescription(needs if absent else writer.summary)
            grid.addWidget(box, row, 0)
            grid.addWidget(plain_label(ending, "muted", wrap=False), row, 1)
            note = plain_label(box.accessibleDescription(), "warning" if absent else "muted", False)
            grid.addWidget(note, row, 2)
        return grid

    def _add_rig_note(self, column: QVBoxLayout, doubts: Sequence[str]) -> None:
        obstacles = interrogation(self._layout).obstacles
        lead = ["Positions will be exported, but a rig cannot run them yet."] * bool(obstacles)
        if text := " ".join([*lead, *obstacles, *doubts]):
            column.addWidget(plain_label(text, "warning"))
            column.addWidget(self.edit_rig)

    def _destination(self) -> QFormLayout:
        row = QHBoxLayout()
        row.addWidget(self.folder)
        row.addWidget(self.browse)
        form = QFormLayout()
        form.addRow("&Name", self.name)
        form.addRow("Folder", row)
        return form

    def _browse(self) -> None:
        if folder := choose_folder(self, "Export to", "export"):
            self.folder.setText(str(folder))

    def _validate(self) -> None:
        problem = self._input_problem()
        self.export.setEnabled(problem is None)
        if problem:
            self._show_message(problem, "warning")
        else:
            self._show_message("Writes " + ", ".join(path.name for path in self.paths()), "muted")

    def _input_problem(self) -> str | None:
        if not self._endings:
            return "Tick at least one format."
        if not self._stem:
            return "Type a name for the files."
        if any(character in _NOT_IN_NAMES for character in self._stem):
            return f"A name cannot contain any of {' '.join(_NOT_IN_NAMES)}"
        try:
            paths = self.paths()
        except RuntimeError:  # A ~ that names no user.
            paths = []
        if not (paths and paths[0].is_absolute()):
            return "Choose a folder, or type its full path."
        for ending, path in zip(self._endings, paths, strict=True):
            if (taken := ending_of(path, WRITERS)) != ending:
                return f"{path.name} is the name of another format ({WRITERS[taken].title})."
        return None

    def _confirm(self) -> None:
        try:
            check_layout_paths(self.paths(), self._layout.rig)
        except FewpointError as error:
            self._show_message(str(error), "error")
            return
        if existing := [path.name for path in self.paths() if reachable(path).exists()]:
            text = "\n".join(["The folder already contains:", "", *existing])
            ask(self, "Replace files?", text, {"Replace": self._finish})
        else:
            self._finish()

    def _finish(self) -> None:
        remember(_FORMATS_KEY, self._endings)
        self.accept()

    def _show_message(self, text: str, role: str) -> None:
        self.message.show_text(text, role)
