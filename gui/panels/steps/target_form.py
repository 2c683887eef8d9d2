"""The part of the Data step that chooses what the sensors estimate."""

from engine.data.signals import Signals
from gui.commands import Commands
from gui.model.data import name_of
from gui.model.session import Session
from gui.model.targets import OpenTarget
from gui.panels.steps.table_form import TableForm
from gui.panels.widgets.controls import Dropdown, Number, link
from gui.panels.widgets.form import YES_OR_NO
from io_formats.campaign.loading import EXAMPLE
from io_formats.campaign.targets.target_input import FIELD, SIGNALS, TargetInput
from resources.wording import with_unit

_CHOICES = {
    None: ("The field itself", "The field that the sensors read."),
    SIGNALS: ("Signals from a table…", "Such as a force or an angle, with a row per snapshot."),
    FIELD: ("Another field…", "A field that was recorded at the same instants."),
    EXAMPLE: ("The example's lift", "A synthetic lift signal."),
}


class TargetForm(TableForm):
    def __init__(self, session: Session, commands: Commands) -> None:
        super().__init__(session, session.target_requested)
        actions = {
            None: commands.predict_own,
            SIGNALS: commands.predict_signals,
            FIELD: commands.predict_field,
            EXAMPLE: commands.predict_example,
        }
        self._add_kind(Dropdown(_CHOICES), actions, "Estimate", "What the sensors are chosen for.")
        self._add_columns("signal", "The signals to estimate. Each counts equally.")
        self.start = self.add_for(Number("automatic"), "start", TargetInput)
        self.low_pass = self.add_for(Dropdown(YES_OR_NO), "low_pass", TargetInput)
        self.options = self.add(link(commands.target_options))
        self.start.edited.connect(lambda start: self._choose(start=start))
        self.low_pass.edited.connect(lambda low_pass: self._choose(low_pass=low_pass))
        self._show()

    @property
    def _target(self) -> OpenTarget | None:
        data = self.session.document.data
        return data.target if data else None

    @property
    def _named(self) -> TargetInput | None:
        return self._target.named if self._target else None

    def _show(self) -> None:
        target, is_example = self._target, self.session.document.inputs == (EXAMPLE,)
        kind = _kind_of(target)
        self.kind.show_value(kind)
        self.kind.set_objections({EXAMPLE: None if is_example else "It needs the example's data."})
        self.description.show_text(_describe(target) if target and kind != EXAMPLE else "")
        self.options.setVisible(kind == FIELD)
        self.columns.setVisible(kind == SIGNALS)
        self.set_row_visible(self.start, kind == SIGNALS)
        self.start.show_value(target.named.start if target else None)
        self.set_row_visible(self.low_pass, kind == SIGNALS)
        self.low_pass.show_value(target.named.low_pass if target else None)
        if target and isinstance(target.values, Signals):
            self._show_columns(target.offered, target.values.columns)


def _kind_of(target: OpenTarget | None) -> str | None:
    if target is None:
        return None
    if not isinstance(target.values, Signals):
        return FIELD
    return EXAMPLE if target.named.inputs == (EXAMPLE,) else SIGNALS


def _describe(target: OpenTarget) -> str:
    values = target.values
    if isinstance(values, Signals):
        return ", ".join(values.source.names)
    components = with_unit(", ".join(values.components), values.unit)
    return f"{name_of(target.named.inputs)}: {components}, {values.plane.describe()}"
