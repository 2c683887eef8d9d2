"""Calibration: the rig that turns some image pairs into their snapshots."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from engine.base.arrays import Floats, Indices
from engine.base.errors import DataError
from engine.base.memory import default_budget
from engine.base.notices import Notice
from engine.base.progress import Progress, Step, silent
from engine.data.rig import Rig
from engine.data.snapshots import Snapshots
from engine.data.subsets import EVERY, SnapshotRange
from engine.sppiv.calibration.comparing import Difference, compare
from engine.sppiv.calibration.errors import MismatchError, PairsError
from engine.sppiv.calibration.fitting import Fit, fit
from engine.sppiv.calibration.locating import locate
from engine.sppiv.calibration.measuring import ShiftMeter, Shifts
from engine.sppiv.calibration.timing import pulse_separation, require_forward_flow
from engine.sppiv.calibration.vector_field import VectorField, require_vector_field
from engine.sppiv.pairs import Pair, read_pairs, rows_with_images

_MIN_PAIRS, _MAX_PAIRS = 5, 40
_MIN_CORRELATION, _GOOD_CORRELATION = 0.4, 0.6
_MIN_MATCHING_FRACTION = 0.8
# In pixels. Measuring errors stay below this, even where they exceed a quiet flow's fluctuations.
_MAX_RESIDUAL = 0.5
# One fit is clearly better than another if it has less than this fraction of the other's misfit.
_CLEARLY_BETTER = 0.95
# In pixels: beyond the first, a position gets a warning, and beyond the second it is refused.
_GOOD_POSITION, _USABLE_POSITION = 2.0, 8.0


@dataclass(frozen=True)
class Calibration:
    """The rig that was found, and how well the images match the vectors through it."""

    rig: Rig
    """What was found. The other values are those that were stated."""
    found: tuple[str, ...]
    """The names of the rig's values that come from the images."""
    stated: Rig
    differences: tuple[Difference, ...]
    correlation: float
    """Between the fluctuations of the measured shifts and those of the vectors: 1 is perfect."""
    residual: float
    """The median distance between a measured shift and its vector, in pixels."""
    uncertainty: float
    """The standard error of the position of the field's corners, in pixels."""
    pairs: int
    windows: int
    warnings: tuple[Notice, ...]


def calibrate(
    snapshots: Snapshots,
    pairs: Sequence[Pair],
    stated: Rig | None = None,
    selection: SnapshotRange = EVERY,
    progress: Progress = silent,
    memory: int | None = None,
) -> Calibration:
    """Find the image size, origin, scale and pulse separation. Pair k belongs to snapshot k.

    The `stated` rig, over the data's own, is compared with the result and has no influence on it.
    Raises `MismatchError` if the images do not belong to the vectors.
    """
    require_vector_field(snapshots)
    rows = _choose_rows(len(snapshots), pairs, selection, memory or default_budget())
    field = VectorField.of(snapshots, rows)
    if not np.ptp(field.bounds, axis=0).all():
        raise DataError("The snapshots that have images hold too few valid vectors.")
    meter = ShiftMeter(_load(pairs, rows, progress), progress)
    shifts = meter.measure()
    match, rival = _best_orientations(shifts, field, progress)
    _require_same_snapshots(match, shifts, snapshots, rows, progress)
    _require_match(match)
    best = _refined(match, meter, field)
    if best.uncertainty > _USABLE_POSITION or (rival and not _is_better(match, rival)):
        raise DataError(
            "The images match the vectors, but in more than one position: the flow is too uniform "
            "or too symmetric. Use more pairs, or a run with more varied flow."
        )
    require_forward_flow(best)
    stated = (stated or Rig()).over(snapshots.rig)
    return _result(match, best, meter.image_size, stated, snapshots, field.bounds)


def _choose_rows(
    count: int, pairs: Sequence[Pair], selection: SnapshotRange, memory: int
) -> Indices:
    """The numbers of the pairs to use. Pairs far apart in time tell the most."""
    rows = rows_with_images(count, len(pairs), selection)
    if len(rows) < _MIN_PAIRS:
        raise PairsError(
            f"Calibrating needs at least {_MIN_PAIRS} image pairs with their snapshots, not "
            f"{len(rows)}. 20 to 40 are best."
        )
    fitting = memory // 2 // sum(image.nbytes for image in pairs[rows[0]])
    wanted = min(len(rows), _MAX_PAIRS, max(fitting, _MIN_PAIRS))
    return np.array(rows)[np.linspace(0, len(rows) - 1, wanted).round().astype(np.intp)]


def _load(pairs: Sequence[Pair], rows: Indices, progress: Progress) -> list[Pair]:
    loaded: list[Pair] = []
    for pair in read_pairs(pairs, rows.tolist()):
        progress(Step("Reading images", len(loaded), len(rows)))
        loaded.append(pair)
    return loaded


def _best_orientations(
    shifts: Shifts, field: VectorField, progress: Progress
) -> tuple[Fit, Fit | None]:
    """The best fit, and the best one with other axis directions, if there is one."""
    starts, fits = locate(shifts, field), []
    for index, start in enumerate(starts):
        progress(Step("Matching", index, len(starts)))
        fits.append(fit(shifts, field, *start))
    ranked = sorted(filter(None, fits), key=lambda each: each.misfit)
    if not ranked:
        raise MismatchError(
            "No part of the images follows the vectors. Either they do not belong together, or the "
            "flow's fluctuations do not vary along both x and y."
        )
    rivals = (other for other in ranked if (other.scale * ranked[0].scale < 0).any())
    return ranked[0], next(rivals, None)


def _refined(match: Fit, meter: ShiftMeter, field: VectorField) -> Fit:
    """The fit to windows that cover only the field, and are deformed as its vectors predict."""

    def predict(pixels: Floats) -> Floats:
        return match.gains * field.at((match.origin + match.scale * pixels).clip(*field.bounds))

    area = np.sort((field.bounds - match.origin) / match.scale, axis=0)
    return fit(meter.measure_again(area, predict), field, match.origin, match.scale) or match


def _require_same_snapshots(
    best: Fit, shifts: Shifts, snapshots: Snapshots, rows: Indices, progress: Progress
) -> None:
    """Refuse pairs that are numbered apart from their snapshots.

    In a time-resolved flow they would still match well, at an origin that is moved downstream.
    """
    for index, (offset, word) in enumerate({1: "later", -1: "earlier"}.items()):
        progress(Step("Checking the order", index, 2))
        other = fit(shifts, VectorField.of(snapshots, rows + offset), best.origin, best.scale)
        if other and _is_better(other, best) and other.correlation >= _MIN_CORRELATION:
            raise MismatchError(
                f"The images do not belong to these vectors: each pair matches a {word} snapshot "
                "better than its own. The images and the vectors must start at the same instant."
            )


def _is_better(one: Fit, other: Fit) -> bool:
    return one.misfit < _CLEARLY_BETTER * other.misfit


def _require_match(best: Fit) -> None:
    if best.correlation < _MIN_CORRELATION:
        raise _mismatch(f"their fluctuations correlate by only {best.correlation:z.2f}")
    if best.misfit > 1 and best.residual > _MAX_RESIDUAL:
        raise _mismatch(f"their shifts differ from the vectors by {best.residual:.1f} pixels")
    if best.matching_fraction < _MIN_MATCHING_FRACTION:
        others = 100 * (1 - best.matching_fraction)
        raise _mismatch(f"{others:.0f} % of the pairs match another snapshot better than their own")


def _mismatch(reason: str) -> MismatchError:
    return MismatchError(
        f"The images do not belong to these vectors: {reason}. Pair k must be the one that gave "
        "snapshot k, and x must run along the image's rows."
    )


def _result(
    match: Fit, best: Fit, image_size: Indices, stated: Rig, snapshots: Snapshots, bounds: Floats
) -> Calibration:
    """The rig is that of `best`. Its quality is that of `match`, whose shifts are independent."""
    (width, height), (x, y) = image_size.tolist(), best.origin.tolist()
    along_x, along_y = best.scale.tolist()
    rig = Rig((width, height), (x, y), (along_x, along_y))
    seconds, warnings = pulse_separation(best, rig, snapshots)
    rig = replace(rig, pulse_separation=seconds)
    uncertainty = float(np.hypot(best.uncertainty, best.lead_uncertainty))
    differences = compare(stated, rig, bounds, uncertainty)
    warnings += [
        Notice("rig-differs", f"The stated {each.name.replace('_', ' ')} {each.remark}.")
        for each in differences
        if not each.agrees
    ]
    return Calibration(
        rig=rig.over(stated),
        found=tuple(name for name in Rig().missing() if name not in rig.missing()),
        stated=stated,
        differences=tuple(differences),
        correlation=match.correlation,
        residual=match.residual,
        uncertainty=uncertainty,
        pairs=best.measured.shape[1],
        windows=len(match.measured),
        warnings=(*warnings, *_match_warnings(match, best)),
    )


def _match_warnings(match: Fit, best: Fit) -> Iterator[Notice]:
    if match.correlation < _GOOD_CORRELATION or best.uncertainty > _GOOD_POSITION:
        yield Notice(
            "weak-match",
            f"The match is weak: the correlation is {match.correlation:.2f}, and noise moves the "
            f"field's corners by about {best.uncertainty:.1f} pixels. More pairs may help.",
        )
    if best.distortion > _GOOD_POSITION:
        yield Notice(
            "distortion",
            "The vectors' axes are rotated or sheared against the image, which a rig cannot "
            f"describe. Windows at the field's edge are off by about {best.distortion:.0f} pixels.",
        )
