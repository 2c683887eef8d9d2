"""The part of the Data step that lists several runs, and charts their errors."""

from dataclasses import replace

from PySide6.QtWidgets import QPushButton

from engine.base.errors import SettingsError
from engine.evaluation.quality import RunError
from engine.settings.runs import runs_of
from gui.model.run_edits import including, with_entry
from gui.model.session import Session
from gui.panels.steps.run_table import RunTable
from gui.panels.widgets.form import Form
from gui.support import theme
from gui.support.numbers import parse_hertz, parse_number
from gui.support.text import plain_tip
from gui.views.charts.run_chart import RunChart

_EDITS = {"run_names": "Rename run", "conditions": "Change condition", "run_rates": "Change rate"}
_EXCLUDED = "An unticked run is not trained on. Its error is the layout's, as on a new condition."


class RunsForm(Form):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._document = session.document
        self.table = self.add(RunTable())
        self.excluded = self.note()
        self.chart = self.add(RunChart())
        self.chart.setFixedHeight(160)
        self.remove = QPushButton("Remove run")
        """The Data step places it beside the link that adds one."""
        self.remove.setToolTip(plain_tip("Remove the selected run. Its files stay on disk."))
        theme.set_role(self.remove, "link")
        self._shown: object = None
        self.table.ticked.connect(self._include)
        self.table.typed.connect(self._type)
        self.table.condition_name.edited.connect(self._name_conditions)
        self.table.removal_requested.connect(session.run_removal_requested)
        self.remove.clicked.connect(self._remove)
        session.designer.changed.connect(self._show)
        theme.on_change(self._show_again)
        self._show()

    def show_if_several(self) -> None:
        snapshots = self._document.snapshots
        for widget in (self, self.remove):
            widget.setVisible(snapshots is not None and len(snapshots.run_lengths) > 1)

    def _show(self) -> None:
        snapshots, settings = self._document.snapshots, self._document.settings
        if snapshots is None or len(snapshots.run_lengths) == 1:
            return
        runs, (errors, why) = runs_of(snapshots, settings), self._errors()
        chosen = range(len(snapshots))[slice(*settings.snapshots)]
        if (shown := (runs, chosen, errors, why, settings.condition_name)) == self._shown:
            return
        self._shown = shown
        self.table.show_runs(runs, chosen, {run.number or 0: run for run in errors}, why)
        self.table.condition_name.show_value(settings.condition_name)
        self.excluded.show_text(_EXCLUDED if settings.exclude_runs else "")
        self.chart.set_runs(errors, settings.condition_name)
        self.chart.set_placeholder(why)

    def _show_again(self) -> None:
        self._shown = None
        self._show()

    def _errors(self) -> tuple[tuple[RunError, ...], str]:
        """The errors that hold for the runs as they are now, and why any may be missing."""
        document = self._document
        if (layout := document.current_layout) is None:
            return (), "The errors will appear when the design has finished."
        if document.editable_layout is None:
            return (), "This layout was designed on other data."
        errors = layout.quality.run_errors
        if layout.quality.cv_error is None:
            return errors, "Held-out errors need validation folds."
        # Files of earlier versions do not number their runs.
        return tuple(run for run in errors if run.number), "Design again to find this error."

    def _include(self, number: int, included: bool) -> None:
        document = self._document
        assert document.snapshots is not None
        try:
            settings = including(document.settings, document.snapshots, number, included)
            document.edit("Include run" if included else "Exclude run", settings)
        except SettingsError as error:
            self.session.status_message.emit(str(error))
        self._show_again()

    def _type(self, number: int, name: str, text: str) -> None:
        document = self._document
        try:
            value = _read(name, " ".join(text.split()))
            document.edit(_EDITS[name], with_entry(document.settings, name, number, value))
        except SettingsError as error:
            self.session.status_message.emit(str(error))
        self._show_again()

    def _name_conditions(self, name: str | None) -> None:
        settings = replace(self._document.settings, condition_name=name)
        self._document.edit("Name the conditions", settings)

    def _remove(self) -> None:
        if number := self.table.current_run:
            self.session.run_removal_requested.emit(number)
        else:
            self.session.status_message.emit("Select the run in the table first.")


def _read(name: str, text: str) -> str | float | None:
    if name == "run_names" or not text:
        return text or None
    if (value := (parse_hertz if name == "run_rates" else parse_number)(text)) is None:
        raise SettingsError(f"'{text}' is not a number.")
    return value
