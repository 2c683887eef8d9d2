"""Step 4: the rig, the check, the replay and the export."""

from engine.layout import Layout
from engine.sppiv.interrogation import interrogation
from gui.commands import Commands
from gui.model.session import Session
from gui.panels.steps.rig_form import RigForm
from gui.panels.widgets.controls import ActionButton, menu_link
from gui.panels.widgets.form import StepForm
from gui.panels.widgets.wording import is_customised
from gui.support.text import with_rig_field_names
from io_formats.writers.wording import obstacles, timing_facts

_NO_CAMERA = (
    "Positions and the estimator can be exported now. For windows in pixels, fill in the rig."
)


class ExportStep(StepForm):
    title = "Export"

    def __init__(self, session: Session, commands: Commands) -> None:
        super().__init__(session)
        self._readiness = self.note()
        self.timing = self.note()
        self.rig = RigForm(session, commands)
        self.rig_section = self.section("Rig", self.rig)
        self.export = self.add(ActionButton(commands.export, "Export layout…"))
        self.add(menu_link("Check on another run…", commands.check_folder, commands.check_files))
        for action in (commands.replay, commands.copy_command):
            self.add(ActionButton(action, role="link"))
        self._obstacles: tuple[str, ...] = ()
        session.document.layout_changed.connect(self._show_readiness)
        session.document.settings_changed.connect(self._mark_rig)
        self._show_readiness()

    def summary(self) -> str:
        document = self.session.document
        if document.stale:
            return "No layout yet" if document.layout is None else "The layout is stale"
        return "Positions and estimator" if self._obstacles else "Ready for the rig"

    def _mark_rig(self) -> None:
        self.rig_section.mark(is_customised(self.session.document.settings, "rig"))

    def _show_readiness(self) -> None:
        layout = self.session.document.layout
        self._obstacles = interrogation(layout).obstacles if layout else ()
        timing = timing_facts(layout) if layout else []
        self.timing.show_text("\n".join(f"{label}: {text}." for label, text in timing))
        if layout is None:
            self._readiness.show_text("")
        elif self._obstacles:
            self._readiness.show_text(_describe_obstacles(layout), "muted")
        else:
            self._readiness.show_text(
                "The rig is complete: the exported layout is ready to run.", "good"
            )


def _describe_obstacles(layout: Layout) -> str:
    sentences = obstacles(layout)
    if not layout.rig.places_windows:
        sentences = (_NO_CAMERA, *sentences)
    return with_rig_field_names(" ".join(sentences))
