"""The charts of a study: the energy spectrum, the floor, and figures against the sensor count."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
from PySide6.QtCore import Signal

from engine.base.arrays import Floats
from engine.design.results import Spectrum
from engine.evaluation.quality import Curve
from gui.views.charts.chart import Chart
from gui.views.charts.series import Level, Series
from gui.views.common.scales import LogScale, Scale, error_scale

# The keys are fields of `Curve`.
FIGURES = {
    "cv_error": "Error on unseen snapshots",
    "training_error": "Training error",
    "log_det": "Log determinant",
    "seconds": "Time to select (s)",
}
_MEAN_FIELD = Level("mean field", 1.0)
# Modes weaker than this are round-off, and would flatten the rest of the spectrum.
_MIN_ENERGY = 1e-10


class SpectrumChart(Chart):
    mode_clicked = Signal(int)

    def __init__(self) -> None:
        super().__init__("Energy (%)", "mode", "The energy of each mode will appear here.", False)
        self._spectrum: Spectrum | None = None
        self._modes: int | None = None
        self.x_clicked.connect(self.mode_clicked)

    def set_spectrum(self, spectrum: Spectrum | None) -> None:
        if spectrum is not self._spectrum:
            self._spectrum = spectrum
            energy = np.empty(0) if spectrum is None else spectrum.energy
            percent = np.where(energy > _MIN_ENERGY, 100 * energy, np.nan)
            self.plot([Series("energy (%)", _counts(energy), percent)], LogScale())
            self.set_modes(self._modes)

    def set_modes(self, modes: int | None) -> None:
        self._modes, self.note = modes, ""
        if self._spectrum is not None and modes and modes <= len(self._spectrum.energy):
            share = 100 * self._spectrum.energy[:modes].sum()
            self.note = f"{modes} modes hold" if modes > 1 else "1 mode holds"
            self.note += f" {share:.3g} %"
        self.mark(modes)


class ProjectionErrorChart(Chart):
    """The error of seeing every point, which no sensors can beat."""

    modes_clicked = Signal(int)

    def __init__(self) -> None:
        empty = "The least error that each number of modes allows will appear here."
        super().__init__("Least error", "modes", empty)
        self._spectrum: Spectrum | None = None
        self.x_clicked.connect(self.modes_clicked)

    def set_spectrum(self, spectrum: Spectrum | None) -> None:
        if spectrum is self._spectrum:
            return
        self._spectrum, series = spectrum, []
        if spectrum is not None:
            counts = _counts(spectrum.training_projection_error)
            if spectrum.cv_projection_error is not None:
                series.append(Series("unseen", counts, spectrum.cv_projection_error))
            series.append(
                _training(Series("training", counts, spectrum.training_projection_error), series)
            )
        plot_errors(self, series)

    def set_modes(self, modes: int | None) -> None:
        self.mark(modes)


class ErrorChart(Chart):
    count_clicked = Signal(int)

    def __init__(self) -> None:
        super().__init__(
            "Error", "sensors", "The error of each number of sensors will appear here."
        )
        self.x_clicked.connect(self.count_clicked)

    def set_curve(self, curve: Curve | None, floor: float | None = None) -> None:
        series = []
        if curve is not None:
            if has_figure(curve, "cv_error"):
                series.append(_series("unseen", curve, "cv_error"))
            series.append(_training(_series("training", curve, "training_error"), series))
        plot_errors(self, series, floor)

    def set_count(self, count: int | None) -> None:
        self.mark(count)


class CurvesChart(Chart):
    """One figure of several named curves."""

    curve_clicked = Signal(str)

    def __init__(self, empty: str = "Layouts to compare will appear here.", keyed: bool = True):
        super().__init__("", "sensors", empty, keyed)
        self._names: list[str] = []
        self.series_clicked.connect(lambda index: self.curve_clicked.emit(self._names[index]))

    def set_curves(
        self,
        curves: Mapping[str, Curve],
        figure: str | None = None,
        floor: float | None = None,
        current: str | None = None,
        shades: Mapping[str, int] | None = None,
    ) -> None:
        """`figure` is one of `FIGURES`: by default, the most honest error that all curves have."""
        if figure is None:
            validated = all(has_figure(curve, "cv_error") for curve in curves.values())
            figure = "cv_error" if validated else "training_error"
        self._names = list(curves)
        self.title = FIGURES[figure] if self.keyed else ""
        series = [
            replace(
                _series(name, curve, figure),
                shade=shades[name] if shades else index,
                faint=current in curves and name != current,
            )
            for index, (name, curve) in enumerate(curves.items())
        ]
        if figure.endswith("error"):
            plot_errors(self, series, floor)
        else:
            self.plot(series, LogScale() if figure == "seconds" else Scale())


def has_figure(curve: Curve, figure: str) -> bool:
    return any(value is not None for value in getattr(curve, figure))


def plot_errors(chart: Chart, series: Sequence[Series], floor: float | None = None) -> None:
    tops = [
        each.y if each.spread is None else each.y + np.nan_to_num(each.spread) for each in series
    ]
    greatest = max((np.nanmax(top, initial=0) for top in tops), default=0)
    levels = [_MEAN_FIELD] if floor is None else [_MEAN_FIELD, Level("floor", floor)]
    chart.plot(series, error_scale(float(greatest)), levels)


def _series(label: str, curve: Curve, figure: str) -> Series:
    spread = _numbers(curve.cv_error_std) if figure == "cv_error" else None
    return Series(label, _numbers(curve.sensors), _numbers(getattr(curve, figure)), spread)


def _training(series: Series, others: Sequence[Series]) -> Series:
    """The training error steps back wherever there is a more honest one."""
    return replace(series, shade=None, dashed=True) if others else series


def _numbers(values: Sequence[float | None]) -> Floats:
    numbers = np.array(values, dtype=float)
    return np.where(np.isfinite(numbers), numbers, np.nan)


def _counts(values: Floats) -> Floats:
    return np.arange(1.0, len(values) + 1)
