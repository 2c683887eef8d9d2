"""The replay: runs a layout on recorded image pairs, as the rig will."""

import math
from dataclasses import replace
from pathlib import Path
from typing import Any

from PySide6.QtWidgets import (
    QDoubleSpinBox,
    QFormLayout,
    QLineEdit,
    QProgressBar,
    QPushButton,
    QSpinBox,
    QWidget,
)
from shiboken6 import isValid

from engine.base.errors import FewpointError
from engine.base.options import options_of
from engine.base.progress import Progress, Step
from engine.design.compatibility import commands_for
from engine.layout import Layout
from engine.sppiv.interrogation import interrogation
from engine.sppiv.replay import Replay, replay
from engine.sppiv.replay_options import ReplayOptions
from gui.dialogs.replay_results import ReplayResults
from gui.support import theme
from gui.support.background_box import background_box
from gui.support.dialog import Dialog
from gui.support.file_choosers import choose_images, choose_output, choose_tables, writer_filters
from gui.support.item_lists import combo_box
from gui.support.jobs import Jobs
from gui.support.layouts import Grow, horizontal, vertical
from gui.support.numbers import parse_number
from gui.support.text import named, plain_label
from io_formats.campaign.targets.commands import CommandInput, frames_of, load_commands
from io_formats.images.image_pairs import PAIRINGS, ImagePairs, find_pairs
from io_formats.writers import write_replay
from io_formats.writers.table import REPLAY_WRITERS
from resources.wording import first_names

_JOB = "replay"
_PURPOSE = "Correlates only this layout's windows in recorded images, and runs its estimator."
_NEEDS_COMMANDS = "This layout takes commands. Choose those that were recorded with the images."


class ReplayDialog(Dialog):
    def __init__(
        self, layout: Layout, jobs: Jobs, files: Jobs, parent: QWidget | None = None
    ) -> None:
        """The results are saved through `files`, so Cancel and closing do not stop the saving."""
        super().__init__("Replay on recorded images", parent)
        self._layout, self._jobs, self._files = layout, jobs, files
        self._images: list[Path] = []
        self._tables: tuple[str, ...] = ()
        self._replay: Replay | None = None
        self._obstacles = interrogation(layout).image_obstacles

        self.images = plain_label("None chosen", "muted")
        self.choose_folder, self.choose_files = QPushButton("&Folder…"), QPushButton("F&iles…")
        self._make_commands()
        self._make_options()
        self.run = QPushButton("&Run")
        theme.set_role(self.run, "primary")
        self.progress = named(QProgressBar(textVisible=False), "Progress")
        self.progress.setFixedSize(160, 6)
        self.message = plain_label()
        self.results = ReplayResults()
        self.save = self.add_button("&Save the results…")
        self._lay_out()

        self.choose_folder.clicked.connect(lambda: self._ask_for_images(folder=True))
        self.choose_files.clicked.connect(lambda: self._ask_for_images(folder=False))
        self.run.clicked.connect(self._start_or_stop)
        self.save.clicked.connect(self._save)
        self.finished.connect(lambda: jobs.withdraw(_JOB))
        self._show_state(" ".join(self._obstacles), "warning")

    def set_images(self, images: list[Path]) -> None:
        """Choose the files or folders of one recording, and start the replay."""
        self._images = images
        self.images.show_text(first_names([image.name for image in images]))
        self._start()

    @property
    def _lacks_commands(self) -> bool:
        return bool(self._layout.commands) and not self._tables

    def _make_commands(self) -> None:
        self.commands, self.choose_commands = (
            plain_label("None chosen", "muted"),
            QPushButton("T&able…"),
        )
        option = options_of(CommandInput)["start"]
        self.start = named(QLineEdit(placeholderText="automatic"), option.label, option.help)
        self.start.setFixedWidth(110)
        self.choose_commands.clicked.connect(self._ask_for_commands)
        self.start.textEdited.connect(self._clear_results)

    def _make_options(self) -> None:
        self.pairing = combo_box(PAIRINGS)
        self.extra_search = _set_up(QSpinBox(suffix=" pixels"), "extra_search")
        self.min_ratio = _set_up(QDoubleSpinBox(singleStep=0.05), "least_ratio", most=20)
        self.min_height = _set_up(QDoubleSpinBox(singleStep=0.05), "least_height")
        tip = "Replays one pair in this many, for an estimator that needs a lower frame rate."
        self.step = named(QSpinBox(minimum=1, maximum=9999), "Step", tip)
        self.subtract_background = background_box()
        self.subtract_background.toggled.connect(self._clear_results)
        self.pairing.currentIndexChanged.connect(self._clear_results)
        for box in (self.step, self.extra_search, self.min_ratio, self.min_height):
            box.valueChanged.connect(self._clear_results)

    def _lay_out(self) -> None:
        self._form = QWidget()
        form = QFormLayout(self._form)
        form.setContentsMargins(0, 0, 0, 0)
        form.addRow("Images", horizontal(Grow(self.images), self.choose_folder, self.choose_files))
        if self._layout.commands:
            table = Grow(self.commands), *_labelled(self.start), self.choose_commands
            form.addRow("Commands", horizontal(*table))
        form.addRow("Pairs", horizontal(Grow(self.pairing), *_labelled(self.step)))
        limits = *_labelled(self.min_ratio), *_labelled(self.min_height)
        form.addRow(
            self.extra_search.accessibleName(), horizontal(Grow(self.extra_search), *limits)
        )
        form.addRow("Reflections", self.subtract_background)
        purpose = plain_label(_PURPOSE, "muted")
        state = horizontal(Grow(self.message), self.progress, self.run)
        self.setLayout(
            vertical(purpose, self._form, state, Grow(self.results), self.buttons, spacing=10)
        )
        self.resize(780, 624)

    def _ask_for_images(self, folder: bool) -> None:
        if images := choose_images(self, folder):
            self.set_images(images)

    def _ask_for_commands(self) -> None:
        if tables := choose_tables(self, "commands"):
            self._tables = tuple(map(str, tables))
            self.commands.show_text(first_names([table.name for table in tables]))
            self._start()

    def _start_or_stop(self) -> None:
        if self._jobs.active(_JOB):
            self._jobs.withdraw(_JOB)
            self._stopped()
        else:
            self._start()

    def _start(self) -> None:
        if self._lacks_commands or not self._images:
            self._clear_results()
            return
        text = self.start.text().strip()
        if (start := parse_number(text)) is None and text:
            self._show_state(f"The start time '{text}' is not a number.", "error")
            return
        layout, images, pairing = self._layout, self._images, self.pairing.currentData()
        limits, defaults = (self.min_ratio.value(), self.min_height.value()), ReplayOptions()
        untouched = limits == (defaults.least_ratio, defaults.least_height)
        options = ReplayOptions(
            self.extra_search.value(), *limits, self.subtract_background.isChecked(), untouched
        )
        selection = None, None, self.step.value()
        table = CommandInput(self._tables, start=start).for_layout(layout)

        def work(progress: Progress) -> tuple[ImagePairs, Replay]:
            readout = interrogation(layout).readout
            pairs = find_pairs(images, pairing, layout.rig, progress, readout=readout)
            commands = None
            if layout.commands:
                commands = load_commands(table, frames_of(layout, len(pairs)), progress)
            result = replay(
                layout, pairs, options, progress, selection, commands_for(layout, commands)
            )
            notes = commands.source.warnings if commands else ()
            return pairs, replace(result, warnings=(*notes, *result.warnings))

        self._jobs.submit(
            _JOB,
            "Replaying the images",
            work,
            self._show,
            failed=self._fail,
            stepped=self._advance,
            cancelled=self._stopped,
        )
        self.progress.setValue(0)
        self._clear_results()

    def _advance(self, step: Step) -> None:
        self.message.setText(step.stage)
        self.progress.setValue(round(100 * step.fraction))

    def _show(self, outcome: tuple[ImagePairs, Replay]) -> None:
        pairs, self._replay = outcome
        self.results.show_replay(self._replay, pairs.warnings)
        self._show_state(f"Replayed {pairs.description}.")

    def _clear_results(self) -> None:
        """Clear the results, so that they are never shown with other options."""
        self._replay = None
        self.results.show_replay(None)
        self._show_state("")

    def _fail(self, error: FewpointError) -> None:
        self._show_state(str(error), "error")

    def _stopped(self) -> None:
        self._show_state("Stopped.")

    def _save(self) -> None:
        filters = writer_filters(REPLAY_WRITERS)
        path, result = choose_output(self, "Save the results", filters, "amplitudes"), self._replay
        if path is None or result is None:
            return

        # Not withdrawn with the dialog, so a failure after it has closed is still reported.
        self._files.submit(
            f"save {path}",
            "Saving the results",
            lambda _: write_replay(result, [path]),
            lambda _: self._show_state(f"Saved {path.name}.", "good") if isValid(self) else None,
        )

    def _show_state(self, message: str, role: str = "muted") -> None:
        running = self._jobs.active(_JOB)
        if self._lacks_commands and not message:
            message, role = _NEEDS_COMMANDS, "warning"
        self.message.show_text(message, role)
        self.progress.setVisible(running)
        self.run.setText("S&top" if running else "&Run")
        self.run.setEnabled(bool(self._images) and not self._lacks_commands)
        self.save.setEnabled(self._replay is not None)
        self._form.setEnabled(not (running or self._obstacles))


def _set_up(box: Any, name: str, most: float = math.inf) -> Any:
    """Give a spin box the name, help, limits and default of a field of `ReplayOptions`."""
    option = options_of(ReplayOptions)[name]
    assert option.limits
    box.setRange(option.limits[0], min(option.limits[1], most))
    box.setValue(option.default)
    return named(box, option.title, option.help)


def _labelled(box: QWidget) -> tuple[QWidget, QWidget]:
    return plain_label(box.accessibleName()), box
