"""The pulse separation, from the ratio of the shifts to the velocities."""

from dataclasses import replace

import numpy as np

from engine.base.arrays import Floats
from engine.base.errors import DataError, SettingsError
from engine.base.notices import Notice
from engine.data.rig import Rig
from engine.data.snapshots import Snapshots
from engine.data.units import pixel_to_velocity
from engine.sppiv.calibration.comparing import SAME_TIME
from engine.sppiv.calibration.fitting import Fit

# A gain is measured if it exceeds this many standard errors.
_SIGNIFICANT = 5


def require_forward_flow(fit: Fit) -> None:
    """Refuse velocities that point against their own axis, which no rig describes."""
    against = fit.gains * np.sign(fit.scale) < -_SIGNIFICANT * fit.gain_errors
    if against.all():
        raise DataError(
            "The images match the vectors, but the particles move the opposite way. The two "
            "frames of each pair are swapped, or u and v both have the wrong sign."
        )
    if against.any():
        component, axis = ("u", "x") if against[0] else ("v", "y")
        raise DataError(
            f"The images match the vectors, but {component} is positive where the particles move "
            f"towards lower {axis}. Export the vectors again with {component} along {axis}."
        )


def pulse_separation(fit: Fit, rig: Rig, snapshots: Snapshots) -> tuple[float | None, list[Notice]]:
    """The pulse separation in seconds, if the data's units give it, and warnings."""

    def velocities_per_pixel(seconds: float) -> Floats:
        timed = replace(rig, pulse_separation=seconds)
        return np.array(pixel_to_velocity(timed, snapshots.plane.unit, snapshots.unit))

    try:
        factors = velocities_per_pixel(1.0)
    except SettingsError as error:
        return None, [Notice("no-pulse-separation", f"The pulse separation was not found. {error}")]
    by_axis, errors = fit.gains * factors, fit.gain_errors * np.abs(factors)
    ratio = float(np.average(by_axis, weights=np.square(errors.min() / errors)))
    doubts = []
    if np.ptp(by_axis) > 3 * SAME_TIME * ratio + _SIGNIFICANT * errors.max():
        doubts.append(
            f"Against the particles' shifts, u is {by_axis[1] / by_axis[0]:.3g} times as large as "
            "v. Check that both have one unit, and that x and y have one unit."
        )
    holds_time = not np.array_equal(factors, velocities_per_pixel(2.0))
    if not holds_time and abs(ratio - 1) > SAME_TIME:
        doubts.append(
            f"The particles move {ratio:.3g} times as far as vectors in {snapshots.unit} say. "
            "Check the unit of the values."
        )
    warnings = [Notice("units", text) for text in doubts]
    if holds_time:
        return ratio, warnings
    reason = f"values in {snapshots.unit} hold no time. The readings do not need it."
    not_found = Notice(
        "no-pulse-separation", f"The pulse separation was not found, because {reason}"
    )
    return None, [not_found, *warnings]
