"""Which points belong to the field, which may be sensors, and how much each counts."""

from dataclasses import dataclass

import numpy as np

from engine.base.arrays import Flags, Floats
from engine.base.errors import DataError
from engine.base.notices import Remedy

# Valid fractions are ratios of small whole numbers, and 40 of 50 must count as 80 %.
_FRACTION_SLACK = 1e-9


@dataclass(frozen=True, eq=False)
class FieldRule:
    points: Floats  # (n, 2)
    field_fraction: float = 0.5
    sensor_fraction: float = 0.8
    interest: Flags | None = None
    weights: Floats | None = None
    """(n,) in any unit, if the points are not to count equally."""

    def apply(self, valid: Floats) -> tuple[Flags, Flags, Flags]:
        """From the valid fractions: the points in the field, fit to be sensors, and estimated."""
        in_field = (valid > 0) & (valid >= self.field_fraction - _FRACTION_SLACK)
        reliable = in_field & (valid >= self.sensor_fraction - _FRACTION_SLACK)
        return in_field, reliable, in_field if self.interest is None else in_field & self.interest

    def weights_over(self, estimated: Flags) -> Floats | None:
        """The weights, with a mean of 1, so that modes and amplitudes keep their usual sizes."""
        if self.weights is None or not self.weights[estimated].any():
            return None
        return np.asarray(self.weights / self.weights[estimated].mean())

    def require_points(self, valid: Floats) -> None:
        in_field, _, estimated = self.apply(valid)
        if not in_field.any():
            raise DataError(
                f"No point is valid in {100 * self.field_fraction:g} % of the snapshots; "
                f"the best is valid in {100 * valid.max():.0f} %."
            )
        if not estimated.any():
            raise DataError("The region of interest holds no valid point.")
        if self.weights is not None and not self.weights[estimated].any():
            raise DataError(
                "The estimated points have no area to weigh them by: they coincide, or belong to "
                "no cell of the mesh.",
                Remedy.setting("Weigh equally", weights="equal"),
            )
