"""Step 2: how many POD modes describe the field."""

from PySide6.QtWidgets import QCheckBox, QPushButton

from engine.data.signals import Signals
from engine.design.results import Spectrum
from engine.selection import METHODS
from engine.settings.hyperparameters import DEFAULT_MODES
from engine.settings.settings import AUTO
from gui.model.session import Session
from gui.panels.widgets.controls import WholeNumber
from gui.panels.widgets.descriptions import is_customised
from gui.panels.widgets.form import StepForm
from gui.support import theme
from gui.views.charts.charts import ProjectionErrorChart
from resources.wording import counted

_MAX_MODES = 9999
_TUNED = "The recommendation chooses the number of modes with the lowest validation error."
_OF_SIGNALS = "Signals are estimated directly. Modes serve only the methods that ignore the target."
_OF_TARGET = "This many modes describe the target field."


class ModesStep(StepForm):
    title = "Modes"

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.modes = self.add_for(WholeNumber(1, _MAX_MODES), "modes")
        self.free = self.add(
            QCheckBox("Let the recommendation choose"),
            tip="Choose the number of modes with the lowest validation error.",
        )
        self._projection_error = self.note()
        self.chart = self.add(ProjectionErrorChart())
        self.chart.setFixedHeight(170)
        self._suggestion = self.note()
        self.suggest = self.add(QPushButton())
        theme.set_role(self.suggest, "link")
        self._advanced = self.section("Advanced")
        self.folds = self._advanced.form.add_for(WholeNumber(1, 100), "folds")
        # A single fold is not possible, so the value 1 stands for no cross-validation.
        self.folds.setSpecialValueText("None")
        self.folds.edited.connect(lambda folds: self.change("folds", folds=folds * (folds > 1)))
        self.fold_by = self._advanced.form.setting("fold_by")
        self.weights = self._advanced.form.setting("weights")
        self.modes.edited.connect(self._set_modes)
        self.chart.x_clicked.connect(self._set_modes)
        self.free.clicked.connect(self._free_modes)
        self.suggest.clicked.connect(self._take_suggestion)
        session.designer.changed.connect(self._show)
        self._show()

    def summary(self) -> str:
        count, spectrum = self._count(), self.session.designer.spectrum
        if self._has_signals:
            return "Not needed for signals"
        if self.session.document.target or spectrum is None or count > len(spectrum.energy):
            return counted(count, "mode")
        return (
            f"{counted(count, 'mode')}, {100 * spectrum.energy[:count].sum():.0f} % of the energy"
        )

    @property
    def _has_signals(self) -> bool:
        document = self.session.document
        if document.data:
            return isinstance(document.data.target_values, Signals)
        return bool(document.layout and document.layout.signals)

    def _count(self) -> int:
        document = self.session.document
        settings, layout = document.settings, self.session.designer.shown_layout
        if (
            layout
            and not layout.signals
            and (not document.stale or (settings.method == AUTO and not settings.modes))
        ):
            return layout.mode_count
        return settings.modes or DEFAULT_MODES

    def _show(self) -> None:
        settings, spectrum = self.session.document.settings, self.session.designer.spectrum
        count = self._count()
        self.modes.show_value(settings.modes or count)
        self.free.setVisible(settings.method == AUTO)
        self.free.setChecked(settings.modes is None)
        self.folds.show_value(settings.folds or 1)
        self._advanced.mark(is_customised(settings, "folds") or self._advanced.form.in_use)
        self.chart.setVisible(self.session.document.target is None)
        if self.session.document.target:
            # The spectrum is of the sensors' own field, and says nothing about the target.
            self._projection_error.show_text("")
            self._suggestion.show_text(_OF_SIGNALS if self._has_signals else _OF_TARGET)
            self.suggest.hide()
            return
        if spectrum is not None:
            offer = f"Use {counted(spectrum.suggested_modes, 'mode')}"
            ridge = self._too_many_for_least_squares(spectrum.suggested_modes)
            self.suggest.setText(f"{offer}, with ridge" if ridge else offer)
        # The suggestion is a rule of thumb, and a recommendation has validated its own number.
        searches_modes = settings.method == AUTO and settings.modes is None
        tuned = searches_modes or bool(self.session.document.plan.search)
        self.chart.set_spectrum(spectrum, count)
        self._suggestion.show_text(_TUNED if tuned else spectrum.suggestion if spectrum else "")
        self.suggest.setVisible(bool(spectrum and spectrum.suggested_modes != count and not tuned))
        self._projection_error.show_text(_describe_error(spectrum, count) if spectrum else "")

    def _set_modes(self, count: int | None) -> None:
        self.change("modes", modes=count)

    def _free_modes(self, free: bool) -> None:
        self._set_modes(None if free else self._count())

    def _take_suggestion(self) -> None:
        if spectrum := self.session.designer.spectrum:
            count = spectrum.suggested_modes
            ridge = {"estimator": "ridge"} if self._too_many_for_least_squares(count) else {}
            self.change("modes", modes=count, **ridge)

    def _too_many_for_least_squares(self, modes: int) -> bool:
        """Whether the estimator is least squares, and `modes` is over half the readings.

        Its error grows as the number of modes approaches the number of readings.
        """
        settings, survey = self.session.document.settings, self.session.designer.survey
        if survey is None or settings.method not in METHODS:
            return False
        default = (
            self.session.document.default_estimator or METHODS[settings.method].default_estimator
        )
        estimator = settings.estimator or default
        return estimator == "ls" and 2 * modes > settings.sensors * len(survey.components)


def _describe_error(spectrum: Spectrum, modes: int) -> str:
    validated = spectrum.cv_projection_error
    errors = spectrum.training_projection_error if validated is None else validated
    if modes > len(errors):
        return ""
    return f"Projection error: {errors[modes - 1]:.3f}. No layout can do better."
