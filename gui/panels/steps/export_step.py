"""Step 4: the rig, the check, the replay and the export."""

from engine.layout import Layout
from engine.sppiv.interrogation import interrogation
from gui.commands import Commands
from gui.model.session import Session
from gui.panels.steps.rig_form import RigForm
from gui.panels.widgets.controls import ActionButton, link, menu_link
from gui.panels.widgets.descriptions import is_customised
from gui.panels.widgets.form import StepForm
from gui.support.text import SteadyLabel
from resources.wording import obstacles, readout_facts, timing_facts

_NO_CAMERA = (
    "Positions and the estimator can be exported now. For windows in pixels, fill in the rig."
)
_UNCHECKED = "The rig is filled in. Only images can show that it is right: use Check on images."
_READY = "The rig is complete: the exported layout is ready to run."


class ExportStep(StepForm):
    title = "Export"

    def __init__(self, session: Session, commands: Commands) -> None:
        super().__init__(session)
        self.readiness = self.add(SteadyLabel(lines=3))
        self.rig = RigForm(session, commands)
        self.rig_section = self.section("Rig", self.rig)
        self.export = self.add(ActionButton(commands.export, "Export layout…"))
        checks = commands.check_image_folder, commands.check_image_files
        self.add_links(menu_link("Check on images…", *checks), link(commands.replay, "Replay…"))
        self.add(menu_link("Check on another run…", commands.check_folder, commands.check_files))
        self.add(link(commands.copy_command))
        # Last, because its length changes while the rig is typed.
        self.timing = self.note()
        self._obstacles: tuple[str, ...] = ()
        self._obstacles_text = ""
        self._described: Layout | None = None
        session.document.settings_changed.connect(self._mark_rig)
        session.designer.changed.connect(self._follow_layout)
        self._follow_layout()

    def summary(self) -> str:
        document = self.session.document
        if missing := self.session.designer.missing:
            return f"The layout's error is {missing}"
        if document.stale:
            return "No layout yet" if document.layout is None else "The layout is stale"
        if self.session.designer.rig_doubts:
            return "Check the rig"
        return "Positions and estimator" if self._obstacles else "Ready for the rig"

    def _mark_rig(self) -> None:
        self.rig_section.mark(is_customised(self.session.document.settings, "rig"))

    def _follow_layout(self) -> None:
        if (layout := self.session.designer.shown_layout) is not self._described:
            self._described = layout
            self._obstacles = interrogation(layout).obstacles if layout else ()
            self._obstacles_text = _describe_obstacles(layout) if layout and self._obstacles else ""
            timing = readout_facts(layout) + timing_facts(layout) if layout else []
            self.timing.show_text("\n".join(f"{label}: {text}." for label, text in timing))
        self._show_readiness()

    def _show_readiness(self) -> None:
        document, doubts = self.session.document, self.session.designer.rig_doubts
        typed = document.settings.rig
        if document.stale:
            self.readiness.show_text(f"{self.summary()}.", "muted")
        elif doubts:
            self.readiness.show_text(" ".join([*doubts, self._obstacles_text]).strip(), "warning")
        elif self._obstacles:
            self.readiness.show_text(self._obstacles_text, "muted")
        elif (typed.origin or typed.scale) and not document.rig_confirmed:
            self.readiness.show_text(_UNCHECKED)
        else:
            self.readiness.show_text(_READY, "good")


def _describe_obstacles(layout: Layout) -> str:
    lead = () if layout.rig.places_windows else (_NO_CAMERA,)
    return " ".join((*lead, *obstacles(layout)))
