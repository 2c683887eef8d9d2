"""The models of one window, connected to each other."""

from collections.abc import Callable
from typing import Any, TypeVar

from PySide6.QtCore import QObject, Signal

from engine.base.errors import FewpointError
from engine.base.progress import Progress
from gui.model.analyses import Analyses
from gui.model.designer import Designer
from gui.model.document import Document
from gui.model.hand_editor import HandEditor
from gui.model.row_sweep import RowSweep
from gui.model.tracer import Tracer
from gui.support.jobs import Jobs
from gui.support.preferences import recall, remember

Result = TypeVar("Result")

OPENING = "open"
"""The name of the job that opens data, a project or a layout."""


class Session(QObject):
    status_message = Signal(str)
    """A temporary message for the status bar."""
    target_requested = Signal(object)
    """The user asks to estimate this `TargetInput`."""
    commands_requested = Signal(object)
    """The user asks for this `CommandInput`."""
    run_removal_requested = Signal(int)
    """The user asks to remove the run of this number, from 1."""

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.jobs = Jobs(self)
        self.files = Jobs(self)
        """The queue for small files and exports. It runs independently of the engine queue."""
        self.document = Document(self)
        self.document.settings_changed.connect(self.jobs.give_way)
        self.designer = Designer(self.document, self.jobs)
        self.editor = HandEditor(self.document, self.designer)
        self.analyses = Analyses(self.document, self.designer, self.jobs)
        self.row_sweep = RowSweep(self.document, self.jobs)
        self.tracer = Tracer(self.document, self.designer, self.jobs)
        self.view_state: Callable[[], dict[str, Any]] = dict
        """Returns the state of the field view, which is saved with a project."""
        self.designer.automatic = recall("automatic", True)
        self.editor.declined.connect(self.status_message)
        self.analyses.answered.connect(self.status_message)

    @property
    def memory(self) -> int | None:
        """The memory budget in bytes, or None for the default. It is not saved with a project."""
        return max(recall("memory", 0), 0) or None

    @memory.setter
    def memory(self, budget: int | None) -> None:
        remember("memory", budget or 0)

    def set_automatic(self, automatic: bool) -> None:
        remember("automatic", automatic)
        self.designer.set_automatic(automatic)

    def submit_opening(
        self,
        title: str,
        work: Callable[[Progress], Result],
        done: Callable[[Result], None],
        failed: Callable[[FewpointError], None] | None = None,
        cancelled: Callable[[], None] | None = None,
    ) -> None:
        """Start a job that opens a file, and stop the running design and analyses."""
        self.designer.stop()
        self.analyses.stop()
        self.row_sweep.stop()
        self.tracer.stop()
        self.jobs.submit(OPENING, title, work, done, failed=failed, cancelled=cancelled)

    def cancel(self) -> None:
        self.jobs.cancel()
        self.designer.stop()
        self.designer.changed.emit()
        self.status_message.emit("Cancelled.")

    def close(self) -> None:
        self.designer.stop()
        self.jobs.close()
        self.files.close()
