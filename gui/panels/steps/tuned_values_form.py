"""The tuned values other than the method, the estimator and the number of modes."""

from PySide6.QtWidgets import QWidget

from engine.settings.hyperparameters import DEFAULT_LAGS
from engine.settings.settings import AUTO
from gui.model.session import Session
from gui.model.tuning import applicable_values
from gui.panels.widgets.form import Form
from gui.panels.widgets.wording import is_customised

_MAX_SEED = 2**31 - 1
_UNLESS_NOISE_GIVEN = "The default is yes, unless a noise variance is entered."


class TunedValuesForm(Form):
    """A row is shown while its value has an effect, or is not at its default."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.noise = self.number(
            "noise_variance",
            "Noise variance",
            "The variance of a reading's noise, in squared data units. The larger it is, the less "
            "the readings are trusted. If empty, it is chosen from the data.",
            None,
            "from the data",
        )
        self.lags = self.whole_numbers(
            "lags",
            "Lags",
            "The estimator uses the readings from these numbers of frames ago. Start at 0.",
            None,
            ",".join(map(str, DEFAULT_LAGS)),
        )
        self.fading = self.yes_or_no(
            "fading",
            "Fading",
            f"Shrink the gains of older readings more. {_UNLESS_NOISE_GIVEN}",
        )
        self.localised = self.yes_or_no(
            "localised",
            "Localised",
            "Shrink the gains of readings that say little about a part of the field. "
            f"{_UNLESS_NOISE_GIVEN}",
        )
        self.selection_lags = self.whole_numbers(
            "selection_lags",
            "Selection lags",
            "The method chooses from a shortlist of points, and rates each point by its readings "
            "at these lags. Start at 0. If empty, it rates all points by their present readings.",
            (),
            "none",
        )
        self.exchange = self.yes_or_no(
            "exchange",
            "Exchange",
            "After the selection, try once to exchange each sensor for a point of the shortlist. "
            "The default is yes.",
        )
        self.seed = self.whole_number(
            "seed",
            "Random seed",
            "With another seed, the random methods choose other sensors.",
            0,
            _MAX_SEED,
        )
        self._controls: dict[str, QWidget] = {
            "noise_variance": self.noise,
            "lags": self.lags,
            "fading": self.fading,
            "localised": self.localised,
            "selection_lags": self.selection_lags,
            "exchange": self.exchange,
            "seed": self.seed,
        }
        boxes = (self.noise, self.lags, self.selection_lags)
        self._hints = {box: box.placeholderText() for box in boxes}
        session.document.settings_changed.connect(self._show_rows)
        self._show_rows()

    @property
    def in_use(self) -> bool:
        """Whether any value in this form is not at its default."""
        return is_customised(self.session.document.settings, *self._controls)

    def _show_rows(self) -> None:
        settings = self.session.document.settings
        applicable = applicable_values(settings)
        for box, hint in self._hints.items():
            box.setPlaceholderText("recommended" if settings.method == AUTO else hint)
        for name, control in self._controls.items():
            self.set_row_visible(control, name in applicable or is_customised(settings, name))
