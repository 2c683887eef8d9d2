"""The charts of a study: the energy spectrum, the projection error, and curves over sensors."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np
from PySide6.QtCore import Signal

from engine.design.results import Spectrum
from engine.evaluation.quality import Curve
from gui.views.charts.chart import Chart
from resources.drawing.axis_scales import LogScale, Scale
from resources.drawing.curves import (
    METRICS,
    Series,
    energy_series,
    error_levels,
    error_metric,
    error_scale,
    error_series,
    layout_error_series,
    metric_series,
)


class SpectrumChart(Chart):
    def __init__(self) -> None:
        super().__init__("Energy (%)", "mode", "The energy of each mode will appear here.", False)
        self._spectrum: Spectrum | None = None

    def set_spectrum(self, spectrum: Spectrum | None, modes: int | None) -> None:
        """Show the energy of each mode, and what the first `modes` hold together."""
        energy = np.empty(0) if spectrum is None else spectrum.energy
        self.note = ""
        if modes and modes <= len(energy):
            self.note = f"{modes} modes hold" if modes > 1 else "1 mode holds"
            self.note += f" {100 * energy[:modes].sum():.3g} %"
        self.mark(modes)
        if spectrum is not self._spectrum:
            self._spectrum = spectrum
            self.plot([energy_series(energy)], LogScale())


class ProjectionErrorChart(Chart):
    """The projection error against the number of modes. No sensors can do better."""

    def __init__(self) -> None:
        placeholder = "The projection error for each number of modes will appear here."
        super().__init__("Projection error", "modes", placeholder)
        self._spectrum: Spectrum | None = None

    def set_spectrum(self, spectrum: Spectrum | None, modes: int | None) -> None:
        self.mark(modes)
        if spectrum is self._spectrum:
            return
        self._spectrum, series = spectrum, []
        if spectrum is not None:
            training = spectrum.training_projection_error
            counts = np.arange(1.0, len(training) + 1)
            series = error_series(counts, training, spectrum.cv_projection_error)
        plot_errors(self, series)


class ErrorChart(Chart):
    def __init__(self) -> None:
        super().__init__("Error", "sensors", "")
        self.set_missing("")

    def set_curve(self, curve: Curve | None, projection_error: float | None = None) -> None:
        plot_errors(self, [] if curve is None else layout_error_series(curve), projection_error)

    def set_missing(self, missing: str) -> None:
        """Say why there is no curve, in words such as "pending"."""
        state = f"is {missing}" if missing else "will appear here"
        self.set_placeholder(f"The error for each number of sensors {state}.")


class CurvesChart(Chart):
    """One metric of several named curves, against the number of sensors."""

    curve_clicked = Signal(str)

    def __init__(
        self, placeholder: str = "Layouts to compare will appear here.", with_legend: bool = True
    ):
        super().__init__("", "sensors", placeholder, with_legend)
        self._names: list[str] = []
        self.series_clicked.connect(lambda index: self.curve_clicked.emit(self._names[index]))

    def set_curves(
        self,
        curves: Mapping[str, Curve],
        metric: str | None = None,
        projection_error: float | None = None,
        current: str | None = None,
        colour_indices: Mapping[str, int] | None = None,
        title_of: Callable[[str], str] = str,
    ) -> None:
        """Show one of `METRICS`, by default an error. All curves but `current` are drawn faint."""
        metric = metric or error_metric(curves.values())
        self._names = list(curves)
        self.title = METRICS[metric] if self.with_legend else ""
        series = [
            replace(
                metric_series(
                    title_of(name), curve, metric, colour_indices[name] if colour_indices else k
                ),
                faint=current in curves and name != current,
            )
            for k, (name, curve) in enumerate(curves.items())
        ]
        if metric.endswith("error"):
            plot_errors(self, series, projection_error)
        else:
            self.plot(series, LogScale() if metric == "seconds" else Scale())


def plot_errors(
    chart: Chart, series: Sequence[Series], projection_error: float | None = None
) -> None:
    """Plot errors on the error scale, with levels at the mean field and the projection error."""
    chart.plot(series, error_scale(series), error_levels(projection_error))
