"""The design that an edit started from. `engine.design.edits` says why an edit needs it."""

from dataclasses import asdict, dataclass, field, replace
from typing import Any

from engine.base.arrays import Position
from engine.settings.settings import Settings


@dataclass(frozen=True)
class ReportedErrors:
    """A layout's cross-validated values, under their names in `Quality`."""

    cv_error: float
    cv_error_std: float | None = None
    cv_error_unsquared: float | None = None
    cv_error_spurious: float | None = None
    cv_error_late: float | None = None
    by_signal: tuple[float | None, ...] = ()
    """The error of each signal, which `Quality` holds in its `signal_errors`."""
    cv_error_by_area: float | None = None
    cv_error_within_runs: float | None = None

    def overall(self) -> dict[str, Any]:
        """The values that are of the whole layout."""
        return {name: value for name, value in asdict(self).items() if name != "by_signal"}


@dataclass(frozen=True)
class Predecessor:
    """The field names are JSON keys."""

    settings: Settings = field(compare=False)
    """With its tuned values stated. The sensors and errors tell two predecessors apart."""
    recommended: bool
    """Whether a search found those values."""
    sensors: tuple[Position, ...]
    checksum: str | None
    """Of the data that it was made on."""
    errors: ReportedErrors

    def if_used_by(self, settings: Settings) -> "Predecessor | None":
        """None unless the settings keep its sensors or its recommended method."""
        refits = self.recommended and self.settings.method == settings.method
        return self if refits or settings.fixes_sensors else None

    def unedited(self, settings: Settings) -> Settings | None:
        """The edit that takes over as much as `settings` do, and changes nothing."""
        if settings.fixes_sensors:
            return replace(self.settings, sensors=len(self.sensors), pins=(), kept=self.sensors)
        return self.settings if self.recommended else None
