"""Opening data, projects and exported layouts. If that fails, the document is unchanged."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
from PySide6.QtWidgets import QWidget

from engine.base.errors import DataError, FewpointError
from engine.base.progress import Progress
from engine.data.snapshots import Snapshots
from engine.design.compatibility import require_same_field
from engine.design.new_rig import stating_its_rate
from engine.layout import Layout
from engine.settings.settings import Settings
from gui.actions.loading import DataLoader, data_filters, describe
from gui.actions.saving import Saving
from gui.model.actuators import EXAMPLE_COMMANDS
from gui.model.contents import Status
from gui.model.data import OpenData
from gui.model.session import OPENING, Session
from gui.support import recent
from gui.support.file_choosers import choose_files, choose_folder, choose_paths, remember_folder
from gui.support.messages import ask, show_error
from io_formats.campaign.loading import ACTUATED_EXAMPLE, is_example
from io_formats.common.import_options import NO_OPTIONS, ImportOptions
from io_formats.documents.layout_file import LAYOUT_ENDINGS, is_layout, read_layout
from io_formats.documents.project import ENDING, Project, StoredLayout, is_project, read_project
from io_formats.documents.project_paths import absolute, exists, relocated, relocated_target


class Opening:
    def __init__(self, session: Session, window: QWidget, saving: Saving) -> None:
        self._session, self._window, self._saving = session, window, saving
        self._document, self._designer = session.document, session.designer

    def choose_folder(self) -> None:
        if folder := choose_folder(self._window, "Open a folder of snapshots"):
            self.open([folder])

    def choose_files(self) -> None:
        layouts = " ".join(f"*{ending}" for ending in LAYOUT_ENDINGS)
        filters = data_filters(f"Projects (*{ENDING})", f"Exported layouts ({layouts})")
        if files := choose_files(self._window, "Open snapshots, a project or a layout", filters):
            self.open(files)

    def reopen(self, entry: recent.RecentEntry) -> None:
        self.open(entry.inputs, entry.options)

    def open(self, names: Sequence[str | Path], options: ImportOptions = NO_OPTIONS) -> None:
        """Open the paths as a project, a layout or data, according to their content."""
        inputs = tuple(map(absolute, names))
        first = Path(inputs[0])
        if not is_example(inputs):
            remember_folder("project" if is_project(first) else "data", first.parent)
        if len(inputs) == 1 and is_project(first):
            self._saving.confirm_unsaved(partial(self._read_project, first))
        elif len(inputs) == 1 and is_layout(first):
            self._read_layout(first)
        else:
            take = self._saving.unless_edited(self._take_data)
            commands = EXAMPLE_COMMANDS if inputs == (ACTUATED_EXAMPLE,) else None
            loader = replace(self._loader(inputs, options, take), target=None, commands=commands)
            self._saving.confirm_unsaved(loader.start)

    def close(self) -> None:
        self._saving.confirm_unsaved(self._close_now)

    def _close_now(self) -> None:
        self._session.jobs.cancel()
        self._document.open(Project())

    def _loader(
        self, inputs: tuple[str, ...], options: ImportOptions, done: Callable[[OpenData], None]
    ) -> DataLoader[OpenData]:
        """Reads these inputs, and the document's target and commands with them."""
        loader = DataLoader(self._session, self._window, inputs, options, _require_variation, done)
        document = self._document
        return replace(
            loader, target=document.target, commands=document.commands, settings=document.settings
        )

    # Opening a new document

    def _take_data(self, data: OpenData) -> None:
        document = self._document
        recent.add(recent.RecentEntry(data.inputs, data.options))
        if (
            not document.inputs
            and document.layout
            and not _mismatch(document.layout, data.snapshots)
        ):
            self._attach(data)
        else:
            document.open_data(data)
            self._designer.run()

    def _read_layout(self, path: Path) -> None:
        take = partial(self._take_layout, path)
        self._session.submit_opening(
            "Opening the layout", lambda _: stating_its_rate(read_layout(path)), take
        )

    def _take_layout(self, path: Path, layout: Layout) -> None:
        recent.add(recent.RecentEntry((str(path),)))
        alone = Project(settings=layout.settings, predecessor=layout.predecessor, layout=layout)
        alone = replace(alone, kept=(StoredLayout(path.stem, layout),))
        open_alone = partial(self._saving.confirm_unsaved, partial(self._document.open, alone))
        snapshots = self._document.snapshots
        if snapshots is None:
            open_alone()
        elif mismatch := _mismatch(layout, snapshots):
            text = f"{path.name} does not fit the data that is open. {mismatch}"
            ask(self._window, "Cannot open the layout here", text, {"Open it alone": open_alone})
        else:
            self._document.restore("Open layout", layout, store_as=path.stem)

    def _read_project(self, path: Path) -> None:
        def done(project: Project) -> None:
            recent.add(recent.RecentEntry((str(path),)))
            self.show_project(project, path)

        take = self._saving.unless_edited(done)
        self._session.submit_opening("Opening the project", lambda _: read_project(path), take)

    def show_project(self, project: Project, path: Path | None) -> None:
        """Show what the project holds at once, and then look for its data."""
        document = self._document
        self._session.jobs.withdraw(OPENING)
        document.open(project, path)
        if absent := [name for name in project.inputs if not exists(name)]:
            document.report_missing(f"The data is no longer at {absent[0]}.")
        elif project.inputs:
            loader = self._loader(project.inputs, project.import_options, self._attach_quietly)
            loader.start(failed=lambda error: document.report_missing(describe(error)))

    # Replacing the data of the open document

    def choose_options(self) -> None:
        document = self._document
        self._loader(document.inputs, document.options, self.replace_data).choose_options()

    def reload(self) -> None:
        self._loader(self._document.inputs, self._document.options, self.replace_data).start()

    def locate(self, folder: bool) -> None:
        if not (paths := choose_paths(self._window, "Locate the data", data_filters(), folder)):
            return
        inputs, options = relocated(self._document.inputs, self._document.options, paths)
        loader = self._loader(inputs, options, self._attach_or_refuse)
        if commands := loader.commands:
            tables = relocated_target(commands.as_signals, paths).inputs
            loader = replace(loader, commands=replace(commands, inputs=tables))
        replace(loader, target=loader.target and relocated_target(loader.target, paths)).start()

    def _attach_quietly(self, data: OpenData) -> None:
        if mismatch := self.mismatch_with_document(data):
            self._document.report_missing(f"The data has changed. {mismatch}")
        else:
            self._attach(data)

    def _attach_or_refuse(self, data: OpenData) -> None:
        if mismatch := self.mismatch_with_document(data):
            show_error(self._window, "The data does not match", mismatch)
        else:
            self._attach(data)

    def _attach(self, data: OpenData) -> None:
        """Attach the data. If it has changed, the layout stays stale until the user designs."""
        document = self._document
        document.attach(data)
        if document.status in (Status.NO_LAYOUT, Status.SETTINGS_CHANGED):
            self._designer.run()
        else:
            self._designer.refresh()

    def replace_data(self, data: OpenData) -> None:
        if self.mismatch_with_document(data):
            self._saving.confirm_unsaved(partial(self._take_data, data))
            return
        if data.options != self._document.options:
            recent.add(recent.RecentEntry(data.inputs, data.options))
        self._document.attach(data)
        self.design_or_refresh()

    def design_or_refresh(self) -> None:
        if self._document.stale:
            self._designer.run()
        else:
            self._designer.refresh()

    def mismatch_with_document(self, data: OpenData) -> str:
        document = self._document
        layouts = (document.layout, *(stored.layout for stored in document.stored))
        mismatches = (_mismatch(layout, data.snapshots) for layout in layouts if layout)
        return next(filter(None, mismatches), "")


def _mismatch(layout: Layout, snapshots: Snapshots) -> str:
    try:
        require_same_field(layout, snapshots)
    except DataError as error:
        return str(error)
    return ""


def _require_variation(data: OpenData, progress: Progress) -> OpenData:
    """Refuse data from which no settings can give a layout, with the engine's message."""
    lenient = Settings(field_share=0.0, sensor_share=0.0, folds=0, modes=1, sensors=1)
    try:
        varies = bool(np.any(data.study.survey(Settings(), progress).rms > 0))
    except FewpointError:
        varies = False
    if not varies:
        try:
            data.study.spectrum(lenient, progress)
        except DataError as error:
            raise DataError(f"{data.inputs[0]}: {error}") from error
    return data
