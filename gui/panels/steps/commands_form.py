"""The part of the Data step that chooses the actuators' commands."""

from gui.commands import Commands
from gui.model.actuators import EXAMPLE_COMMANDS
from gui.model.session import Session
from gui.panels.steps.table_form import TableForm
from gui.panels.widgets.controls import Dropdown, Number
from io_formats.campaign.loading import ACTUATED_EXAMPLE
from io_formats.campaign.targets.commands import CommandInput
from resources.wording import first_names, with_unit

_TABLE = "table"
_CHOICES = {
    None: ("None", "No actuator acted on this flow."),
    _TABLE: ("From a table…", "Row k acts between snapshots k and k + 1. One table, or one a run."),
    ACTUATED_EXAMPLE: ("The example's", "The synthetic commands of the actuated example."),
}
_TIP = "What the actuators were told during the recording. A layout for feedback needs them."


class CommandsForm(TableForm):
    def __init__(self, session: Session, commands: Commands) -> None:
        super().__init__(session, session.commands_requested)
        actions = {
            None: commands.remove_commands,
            _TABLE: commands.choose_commands,
            ACTUATED_EXAMPLE: commands.example_commands,
        }
        self._add_kind(Dropdown(_CHOICES), actions, "Commands", _TIP)
        self._add_columns("command", "The columns that are commands.")
        self.start = self.add_for(Number("automatic"), "start", CommandInput)
        self.start.edited.connect(lambda start: self._choose(start=start))
        self._show()

    @property
    def _named(self) -> CommandInput | None:
        return self.session.document.commands

    def _show(self) -> None:
        document, named = self.session.document, self._named
        kind = named and (ACTUATED_EXAMPLE if named == EXAMPLE_COMMANDS else _TABLE)
        self.kind.show_value(kind)
        is_example = document.inputs == (ACTUATED_EXAMPLE,)
        reason = None if is_example else "It needs the actuated example's data."
        self.kind.set_objections({ACTUATED_EXAMPLE: reason})
        table = document.data.commands if document.data and kind == _TABLE else None
        text, has_choice, is_timed = "", False, False
        if table:
            values = table.values
            text, has_choice = first_names(values.source.names), len(table.offered) > 1
            if not has_choice:
                text += f": {with_unit(values.columns[0].name, values.columns[0].unit)}"
            # A table that was brought to the snapshots' times has a warning that says so.
            is_timed = table.named.start is not None or bool(values.source.warnings)
            self._show_columns(table.offered, values.columns)
        self.description.show_text(text)
        self.columns.setVisible(has_choice)
        self.set_row_visible(self.start, is_timed)
        self.start.show_value(named.start if named else None)
