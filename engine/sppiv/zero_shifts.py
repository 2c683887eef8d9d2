"""Windows whose shifts stick at zero, because something that stands still outshines the flow."""

from collections.abc import Iterator

import numpy as np

from engine.base.arrays import Flags, Floats
from engine.base.notices import Notice, Remedy
from engine.data.search_areas import IMAGE_AXES
from engine.layout import Layout
from engine.sppiv.interrogation import training_shifts

# In pixels: a shift that counts as zero, and the RMS of a flow that is seldom so small.
_ZERO, _MOVING = 0.5, 1.5
# Fractions of the pairs, where the training flow never came near zero, and where it passed it.
_SOME, _MOST = 0.25, 0.75
_MIN_PAIRS_TO_JUDGE_MOST = 5


def stuck_at_zero(
    layout: Layout, factors: tuple[float, float], shifts: Floats, heights: Floats
) -> Flags:
    """(p,) from the highest peaks of m pairs, whether they pass the peak tests or not."""
    at_zero = ((np.abs(shifts) < _ZERO).all(axis=2) & (heights > 0)).mean(axis=0)
    ranges = training_shifts(layout, factors)
    never_zero = ((ranges[..., 0] > 2 * _ZERO) | (ranges[..., 1] < -2 * _ZERO)).any(axis=1)
    stuck: Flags = never_zero & (at_zero >= _SOME)
    if len(shifts) >= _MIN_PAIRS_TO_JUDGE_MOST:
        stuck |= (_training_rms(layout, factors) > _MOVING) & (at_zero >= _MOST)
    return stuck


def zero_shift_warnings(stuck: Flags, subtracted: bool) -> Iterator[Notice]:
    if not stuck.any():
        return
    finding = (
        f"In {stuck.sum()} of {len(stuck)} windows the highest peak sticks at zero shift, where "
        "the training flow moves."
    )
    if subtracted:
        causes = "Check for a reflection that flickers, and that the laser and the flow are on."
        yield Notice("zero-shifts", f"{finding} {causes}")
    else:
        yield Notice(
            "static-background",
            f"{finding} If the laser and the flow are on, a reflection outshines the particles: "
            "subtract the background.",
            Remedy.setting("", subtract_background=True),
        )


def _training_rms(layout: Layout, factors: tuple[float, float]) -> Floats:
    """(p,) the RMS length of each window's training shifts."""
    estimator = layout.estimator
    squares = estimator.reading_mean**2 + np.linalg.inv(estimator.reading_precision).diagonal()
    scales = np.array([factors[IMAGE_AXES[name]] for name in layout.components])
    rms: Floats = np.sqrt((squares.reshape(-1, len(scales)) / scales**2).sum(axis=1))
    return rms
