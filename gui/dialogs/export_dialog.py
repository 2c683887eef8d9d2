"""Chooses the files that a layout is exported to."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QFormLayout, QGridLayout, QLineEdit, QPushButton, QWidget

from engine.base.errors import FewpointError
from engine.data.rig import rig_titles
from engine.layout import Layout
from engine.sppiv.interrogation import interrogation
from gui.support import theme
from gui.support.dialog import Dialog
from gui.support.file_choosers import choose_folder
from gui.support.layouts import SPACE, horizontal, vertical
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


class ExportDialog(Dialog):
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
        super().__init__("Export the layout", parent, cancel=True)
        self._layout = layout
        self.formats: dict[str, QCheckBox] = {}
        self.name = QLineEdit("".join("_" if c in _NOT_IN_NAMES else c for c in name))
        self.folder = named(QLineEdit(str(folder)), "Folder")
        self.browse = QPushButton("&Browse…")
        self.edit_rig = QPushButton("Fill in the &rig…")
        theme.set_role(self.edit_rig, "link")
        self.message = SteadyLabel(lines=2)
        self.export = self.add_main_button("&Export")

        formats = plain_label("Formats", "heading"), self._format_grid()
        files = self._destination(), self.message
        note = self._rig_note(rig_doubts)
        column = vertical(*formats, *note, *files, SPACE, self.buttons, spacing=10)
        self.setLayout(column)
        self.export.setDefault(True)
        self.name.setFocus()

        self.name.textChanged.connect(self._validate)
        self.folder.textChanged.connect(self._validate)
        self.browse.clicked.connect(self._browse)
        self.edit_rig.clicked.connect(self.rig_requested)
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

    def _rig_note(self, doubts: Sequence[str]) -> list[QWidget]:
        obstacles = interrogation(self._layout).obstacles
        lead = ["Positions will be exported, but a rig cannot run them yet."] * bool(obstacles)
        text = " ".join([*lead, *obstacles, *doubts])
        return [plain_label(text, "warning"), self.edit_rig] if text else []

    def _destination(self) -> QFormLayout:
        form = QFormLayout()
        form.addRow("&Name", self.name)
        form.addRow("Folder", horizontal(self.folder, self.browse))
        return form

    def _browse(self) -> None:
        if folder := choose_folder(self, "Export to", "export"):
            self.folder.setText(str(folder))

    def _validate(self) -> None:
        problem = self._input_problem()
        self.export.setEnabled(problem is None)
        if problem:
            self.message.show_text(problem, "warning")
        else:
            names = ", ".join(path.name for path in self.paths())
            self.message.show_text(f"Writes {names}", "muted")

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

    def confirm(self) -> None:
        try:
            check_layout_paths(self.paths(), self._layout.rig)
        except FewpointError as error:
            self.message.show_text(str(error), "error")
            return
        if existing := [path.name for path in self.paths() if reachable(path).exists()]:
            text = "\n".join(["The folder already contains:", "", *existing])
            ask(self, "Replace files?", text, {"Replace": self._finish})
        else:
            self._finish()

    def _finish(self) -> None:
        remember(_FORMATS_KEY, self._endings)
        self.accept()
