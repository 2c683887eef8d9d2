"""The origin and scale at which the vectors best explain the measured shifts.

Along each axis, shift = gain * velocity(origin + scale * pixel). This is solved by Gauss-Newton
steps, with weights that ignore spurious shifts. A term in the velocity's curvature allows for the
windows averaging over more, or less, than the vectors did.

A window's shift starts at the window, but a PIV program may place its vector there or at
the middle of the shift. That fraction of the shift, the lead, shows only where shifts vary much.
Elsewhere it is taken as a quarter, which is wrong by the least for both kinds of program.
"""

from dataclasses import dataclass

import numpy as np

from engine.base.arrays import Floats
from engine.sppiv.calibration.measuring import Shifts
from engine.sppiv.calibration.vector_field import VectorField
from engine.sppiv.robust import correlation, fluctuations, median, often_valid, sigma, zero_gaps

_MAX_STEPS = 15
# The fit ends at a step below this many pixels plus this fraction of its standard error.
_SMALL_STEP, _SMALL_FRACTION = 0.03, 0.2
_USUAL_LEAD = 0.25
# A measured lead with this standard error counts as much as the usual one.
_LEAD_ERROR = 0.18
# The step of the differences, in windows: the nodes of the three-point Gauss rule for an average.
_STENCIL = 0.387
_MIN_WINDOWS = 9
# No shift is known better than this many pixels.
_MIN_NOISE = 0.01
# A residual of this many standard deviations has half the weight.
_HALF_WEIGHT = 2.5
# A pair fits its snapshot if no other snapshot leaves less than this fraction of its residual.
_RIVAL_RESIDUAL = 0.8
# The unknowns of a step. Moves, stretches and shears are in pixels, at the edge of the windows.
_MOVE, _STRETCH, _GAINS, _CURVATURE = (slice(i, i + 2) for i in range(0, 8, 2))
_LEAD, _SHEAR = 8, slice(9, 11)


@dataclass(frozen=True, eq=False)
class Fit:
    """Pairs are (along x, along y)."""

    origin: Floats
    scale: Floats
    gains: Floats
    """The shift in pixels for one unit of velocity."""
    gain_errors: Floats
    """The standard errors of the gains."""
    uncertainty: float
    """The standard error of the position of the field's corners, in pixels."""
    lead_uncertainty: float
    """How many pixels the origin may be off besides, because the lead is not known."""
    distortion: float
    """How many pixels a rotation or shear, which a rig cannot hold, would move the corners."""
    measured: Floats  # (n, m, 2) the shifts of the windows inside the field
    predicted: Floats  # (n, m, 2) the vectors there, as shifts. Both have the same gaps

    @property
    def correlation(self) -> float:
        """The correlation coefficient of the measured and the predicted fluctuations."""
        return correlation(self.measured, self.predicted)

    @property
    def residual(self) -> float:
        """The median distance between a measured and a predicted shift, in pixels."""
        return float(np.nanmedian(np.linalg.norm(self.measured - self.predicted, axis=2)))

    @property
    def misfit(self) -> float:
        """The residual over the size of the measured fluctuations. Fits are compared by it."""
        sizes = np.linalg.norm(self.measured - median(self.measured, 1), axis=2)
        return self.residual / max(float(np.nanmean(sizes)), _MIN_NOISE)

    @property
    def matching_fraction(self) -> float:
        """The fraction of the pairs that no other pair's snapshot explains clearly better."""
        used = np.isfinite(self.measured).any(axis=(0, 2))
        a, b = (
            fluctuations(each)[:, used].swapaxes(0, 1) for each in (self.measured, self.predicted)
        )
        distances = np.array([np.square(pair - b).sum(axis=(1, 2)) for pair in a])
        return float(np.mean(distances.min(axis=1) >= _RIVAL_RESIDUAL * distances.diagonal()))


def fit(shifts: Shifts, field: VectorField, origin: Floats, scale: Floats) -> Fit | None:
    """The best fit near this origin and scale. None if too few windows lie in the field."""
    sample = _Sample.of(shifts, field, origin, scale)
    if sample is None:
        return None
    gains, curvature, lead = sample.rough_gains(), np.zeros(2), _USUAL_LEAD
    # The lead of the common shift only moves the origin, so it is applied apart from the rest.
    common = gains * np.nanmean(sample.vectors, axis=(0, 1))
    origin = origin + scale * _USUAL_LEAD * common
    for _ in range(_MAX_STEPS):
        if (moved := _Sample.of(shifts, field, origin, scale)) is None:
            return None
        sample = moved
        jacobian = sample.jacobian(gains, common)
        predicted = jacobian[..., _GAINS.start : _LEAD + 1] @ [*gains, *curvature, lead]
        columns, residuals = _whitened(jacobian, sample.measured - predicted)
        overlap = sample.overlap(shifts.window)
        step, errors = _solve(columns[..., : _LEAD + 1], residuals, overlap)
        likeliest, lead_error = _likeliest_lead(lead + step[_LEAD], errors[_LEAD]), errors[_LEAD]
        lead_step = likeliest - lead
        rest = residuals - lead_step * columns[..., _LEAD]
        step, errors = _solve(columns[..., :_LEAD], rest, overlap)
        middle, reach = sample.extent
        origin = origin + scale * (step[_MOVE] - step[_STRETCH] * middle / reach)
        scale = scale * (1 + step[_STRETCH] / reach)
        gains, curvature, lead = gains + step[_GAINS], curvature + step[_CURVATURE], likeliest
        if (np.abs(step) < _SMALL_STEP + _SMALL_FRACTION * errors)[: _STRETCH.stop].all():
            break
    return Fit(
        origin=origin - scale * lead * common,
        scale=scale,
        gains=gains,
        gain_errors=errors[_GAINS],
        uncertainty=float(np.linalg.norm(errors[: _STRETCH.stop])),
        lead_uncertainty=float(min(lead_error, _USUAL_LEAD) * np.linalg.norm(common)),
        distortion=_distortion(*_solve(columns, residuals, overlap)),
        measured=sample.measured,
        predicted=predicted,
    )


@dataclass(frozen=True, eq=False)
class _Sample:
    """The n windows wholly inside the field, and the vectors at them."""

    centres: Floats  # (n, 2)
    measured: Floats  # (n, m, 2)
    vectors: Floats  # (n, m, 2) with the same gaps
    slopes: Floats  # (n, m, 2, 2) per column and per row
    bends: Floats  # (n, m, 2, 2) second differences

    @classmethod
    def of(
        cls, shifts: Shifts, field: VectorField, origin: Floats, scale: Floats
    ) -> "_Sample | None":
        positions, pixels = origin + scale * shifts.centres, _STENCIL * shifts.window
        vectors = field.at(positions)
        after, before = (
            np.stack([field.at(positions + step) for step in steps], axis=-1)
            for steps in (np.diag(pixels * scale), np.diag(-pixels * scale))
        )
        slopes, bends = (after - before) / (2 * pixels), after + before - 2 * vectors[..., None]
        known = np.isfinite(shifts.values + bends[..., 0] + bends[..., 1])
        inside = often_valid(known)
        centres = shifts.centres[inside]
        if len(centres) < _MIN_WINDOWS or not np.ptp(centres, axis=0).all():
            return None
        vectors, measured = (np.where(known, a, np.nan)[inside] for a in (vectors, shifts.values))
        return cls(centres, measured, vectors, slopes[inside], bends[inside])

    @property
    def extent(self) -> tuple[Floats, Floats]:
        """The middle of the windows, and how far they reach from it."""
        low, high = self.centres.min(axis=0), self.centres.max(axis=0)
        return (low + high) / 2, (high - low) / 2

    def overlap(self, window: int) -> float:
        """How many times standard errors grow because neighbouring windows share particles."""
        area = np.prod(2 * self.extent[1] + window)
        return max(window * float(np.sqrt(len(self.centres) / area)), 1.0)

    def rough_gains(self) -> Floats:
        squares = np.nansum(np.square(self.vectors), axis=(0, 1))
        products = np.nansum(self.measured * self.vectors, axis=(0, 1))
        return np.divide(products, squares, out=np.zeros(2), where=squares > 0)

    def jacobian(self, gains: Floats, common_shift: Floats) -> Floats:
        """(n, m, 2, 11): the change of each predicted shift with each unknown."""
        middle, reach = self.extent
        offsets = ((self.centres - middle) / reach)[:, None, None]
        moves = gains[:, None] * self.slopes
        parts = (
            moves,
            moves * offsets,
            self.vectors[..., None] * np.eye(2),
            gains[:, None] * self.bends,
            np.einsum("nmck,nmk->nmc", moves, gains * self.vectors - common_shift)[..., None],
            moves * offsets[..., ::-1],
        )
        return np.concatenate(parts, axis=-1)


def _whitened(columns: Floats, residuals: Floats) -> tuple[Floats, Floats]:
    """The equations, scaled so that their errors are alike and independent.

    A window's error has a part that is the same in every pair, such as the bias from a wall. That
    part must count once, not once for each pair (a random-effects model).
    """
    bias = median(residuals, 1)
    noise = sigma(residuals - bias, 1)
    noise = np.maximum(np.maximum(noise, median(noise, 0)), _MIN_NOISE)
    typical_bias = np.maximum(sigma(bias, 0), _MIN_NOISE)
    weights = zero_gaps(_weights((residuals - bias) / noise) / noise**2)[..., None]
    total = weights.sum(axis=1, keepdims=True)
    bias_variance = (typical_bias**2 / _weights(bias / typical_bias))[..., None]
    table = zero_gaps(np.concatenate([columns, residuals[..., None]], axis=-1))
    means = np.einsum("nmc,nmck->nck", weights[..., 0], table)[:, None] / total
    table -= (1 - (1 + total * bias_variance) ** -0.5) * means
    table *= np.sqrt(weights)
    return table[..., :-1], table[..., -1]


def _weights(scores: Floats) -> Floats:
    return 1 / (1 + np.square(scores / _HALF_WEIGHT))


def _solve(columns: Floats, residuals: Floats, overlap: float) -> tuple[Floats, Floats]:
    """The least-squares step, and its standard errors from the scatter between the windows."""
    rows = columns.reshape(-1, columns.shape[-1])
    normal = rows.T @ rows
    # The ridge keeps an unknown that has no effect at zero.
    inverse = np.linalg.inv(normal + np.diag(1e-10 * normal.diagonal() + 1e-100))
    step = inverse @ (rows.T @ residuals.ravel())
    pulls = np.einsum("nmck,nmc->nk", columns, residuals - columns @ step) @ inverse
    return step, overlap * np.sqrt(np.maximum(np.square(pulls).sum(axis=0), inverse.diagonal()))


def _likeliest_lead(measured: float, error: float) -> float:
    """0 or a half, whichever was measured, or between them as far as that is uncertain."""
    # The mean of the two, each weighted by its likelihood, is a hyperbolic tangent.
    side = np.tanh((measured - _USUAL_LEAD) * _USUAL_LEAD / error**2)
    trust = 1 / (1 + (error / _LEAD_ERROR) ** 4)
    return float(_USUAL_LEAD * (1 + trust * side))


def _distortion(step: Floats, errors: Floats) -> float:
    """The larger shear of a step in pixels, or 0 if neither exceeds three standard errors."""
    shears = np.abs(step[_SHEAR])
    return float(np.max(shears * (shears > 3 * errors[_SHEAR])))
