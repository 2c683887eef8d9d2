"""Calibrating from image files, whose pairing may not be known."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from engine.base.progress import Progress, silent
from engine.data.rig import RATE_LIMITS, Rig
from engine.data.snapshots import Snapshots
from engine.data.subsets import EVERY, SnapshotRange
from engine.sppiv.calibration.calibrate import Calibration, calibrate
from engine.sppiv.calibration.errors import MismatchError, PairsError
from io_formats.common.errors import FileError
from io_formats.images.image_pairs import ImagePairs, find_pairs, possible_pairs

# The fraction by which a sequence's pulse separation may differ from its frame period.
_SAME_PERIOD = 0.02


def pairings_to_try(
    images: Sequence[Path | str], pairing: str = "auto", progress: Progress = silent
) -> list[ImagePairs]:
    """The images' pairs by the stated pairing, or by each possible one. No rig is trusted."""
    if pairing == "auto":
        return possible_pairs(images, progress)
    return [find_pairs(images, pairing, progress=progress)]


def calibrate_by_any(
    snapshots: Snapshots,
    pairings: Sequence[ImagePairs],
    stated: Rig | None = None,
    selection: SnapshotRange = EVERY,
    progress: Progress = silent,
    memory: int | None = None,
) -> tuple[ImagePairs, Calibration]:
    """The pairing whose pairs match the snapshots, and the calibration from it."""
    reasons: dict[str, PairsError] = {}
    # One with as many pairs as there are snapshots is the likeliest.
    for pairs in sorted(pairings, key=lambda each: len(each) != len(snapshots)):
        try:
            result = calibrate(snapshots, pairs, stated, selection, progress, memory)
        except PairsError as error:
            reasons[pairs.description] = error
        else:
            return pairs, _completed(result, pairs)
    # The reasons of the pairings that show a flow tell the most.
    telling = {
        key: error for key, error in reasons.items() if isinstance(error, MismatchError)
    } or reasons
    description, reason = next(iter(telling.items()))
    others = " No other pairing fits either." if len(reasons) > 1 else ""
    cause = f"starts {description}, from which no rig was found. {reason}"
    raise FileError(pairings[0].first_file, cause + others) from reason


def _completed(result: Calibration, pairs: ImagePairs) -> Calibration:
    """Add the images' warnings and, if the rig lacks it, the frame rate that they give."""
    result = replace(result, warnings=pairs.warnings + result.warnings)
    rig = result.rig
    if rig.frame_rate or not (rate := _frame_rate(pairs, rig.pulse_separation)):
        return result
    return replace(result, rig=replace(rig, frame_rate=rate), found=(*result.found, "frame_rate"))


def _frame_rate(pairs: ImagePairs, separation: float | None) -> float | None:
    """The file's rate, unless the pulse separation contradicts it, as with an external clock."""
    rate, (lowest, highest) = pairs.stated_rate, RATE_LIMITS
    if rate and not lowest <= rate <= highest:
        rate = None
    if not separation:
        return rate
    if pairs.pairing == "sequence":  # a pair starts every frame
        return rate if rate and abs(rate * separation - 1) <= _SAME_PERIOD else 1 / separation
    return rate if rate and rate * separation < 1 else None
