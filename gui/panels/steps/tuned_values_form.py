"""The tuned values other than the method, the estimator and the number of modes."""

from PySide6.QtWidgets import QLineEdit

from engine.base.options import options_of
from engine.settings.settings import AUTO, TUNING, Settings
from gui.model.plan import applicable_values
from gui.model.session import Session
from gui.panels.widgets.descriptions import is_customised
from gui.panels.widgets.form import Form


class TunedValuesForm(Form):
    """A row is shown while its value has an effect, or is not at its default."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        tuned = (name for name, option in options_of(Settings).items() if option.group == TUNING)
        boxes = [self.setting(name) for name in (*tuned, "seed")]
        self._hints = {box: box.placeholderText() for box in boxes if isinstance(box, QLineEdit)}
        session.document.settings_changed.connect(self._show_rows)
        session.document.data_changed.connect(self._show_rows)
        self._show_rows()

    def _show_rows(self) -> None:
        settings = self.session.document.settings
        applicable = applicable_values(settings, self.session.document.default_estimator)
        for box, hint in self._hints.items():
            box.setPlaceholderText("recommended" if settings.method == AUTO else hint)
        for name, control in self.controls.items():
            self.set_row_visible(control, name in applicable or is_customised(settings, name))
