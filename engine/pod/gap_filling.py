"""Gaps filled from the leading modes, repeatedly.

Each round is one pass over the data that improves both the modes (a step of subspace iteration) and
the fill. A mode is shrunk by the fraction of its energy that lies below a threshold. That starts
high and falls, so that weak modes join only after the errors of the fill are smaller than they are.
It stops at the energy that noise alone would give a mode, so that data which is mostly noise is
filled with little more than its mean.
"""

from dataclasses import replace

import numpy as np

from engine.base.arrays import Floats
from engine.base.parallel import for_blocks
from engine.base.progress import Progress, part
from engine.pod.fluctuations import Fill, Fluctuations

_STAGE = "Filling gaps"
_MAX_MODES = 50
_MAX_ROUNDS = 30
# Rounds that only turn the random start towards the leading modes.
_WARM_UP = 1
# Stop when a round lowers the energy outside the modes by less than this fraction.
_SETTLED = 0.005
_THRESHOLD_FALL = 0.25
_LOWEST_THRESHOLD = 1e-8


def fill_modes(snapshots: int, columns: int) -> int:
    """Few enough modes that the measured values, not the fill itself, decide them."""
    return max(min(_MAX_MODES, snapshots // 4, columns // 4), 1)


def fill_gaps(data: Fluctuations, progress: Progress) -> Fluctuations:
    """The same data with a fill, centred on the mean of the filled snapshots."""
    snapshots, _, components = data.shape
    columns = int(data.in_field.sum()) * components
    count = fill_modes(snapshots, columns)
    short, long = sorted((snapshots - 1, columns))
    # The strongest mode of pure noise, as a fraction of the energy outside the modes.
    noise_fraction = (1 + np.sqrt(short / long)) ** 2 / max(short - count, 1)
    images: Floats = np.random.default_rng(0).standard_normal((snapshots, count))
    unexplained = float(np.finfo(float).max)
    for round_ in range(_MAX_ROUNDS):
        # The constant comes first: its pattern is how far the fill moves the mean.
        basis = np.linalg.qr(np.column_stack([np.ones(snapshots), images]))[0]
        report = part(progress, _STAGE, round_, _MAX_ROUNDS)
        patterns, images, energy = _sweep(data, basis, report)
        held = basis.T @ images
        images = images[:, 1:]
        if round_ < _WARM_UP:
            continue
        before, unexplained = unexplained, max(energy - np.trace(held), 0.0)
        falling = energy * _THRESHOLD_FALL ** (round_ + 1)
        floor = max(noise_fraction * unexplained, _LOWEST_THRESHOLD * energy)
        weights = basis.copy()
        weights[:, 1:] = basis[:, 1:] @ _shrinkage(held[1:, 1:], max(falling, floor))
        data = replace(data, fill=Fill(weights, patterns))
        if falling <= floor and before - unexplained <= _SETTLED * max(before, floor):
            break
    return _centred(data, part(progress, _STAGE, _MAX_ROUNDS - 1, _MAX_ROUNDS))


def _sweep(data: Fluctuations, basis: Floats, progress: Progress) -> tuple[Floats, Floats, float]:
    """Vᵀ X, X Xᵀ V and |X|² for the data as it is filled now."""
    across = np.ascontiguousarray(basis.T)
    patterns = np.zeros((len(across), *data.mean.shape))
    images = np.zeros_like(basis)
    energies = []

    def products(block: slice) -> tuple[Floats, float]:
        tile = data.tile(block)
        fields = across @ tile
        patterns[:, block] = fields.reshape(len(across), -1, data.shape[2])
        return tile @ fields.T, float(np.einsum("ij,ij->i", tile, tile).sum())

    def collect(result: tuple[Floats, float]) -> None:
        np.add(images, result[0], out=images)
        energies.append(result[1])

    for_blocks(products, data.blocks(data.in_field), progress, _STAGE, collect)
    return patterns, images, sum(energies)


def _shrinkage(held: Floats, threshold: float) -> Floats:
    energies, directions = np.linalg.eigh(held)
    factors = np.divide(
        energies - threshold, energies, out=np.zeros_like(energies), where=energies > threshold
    )
    return directions * factors @ directions.T


def _centred(data: Fluctuations, progress: Progress) -> Fluctuations:
    assert data.fill is not None
    shift = np.zeros_like(data.mean)

    def average(block: slice) -> None:
        shift[block] = data.tile(block).mean(axis=0).reshape(-1, data.shape[2])

    for_blocks(average, data.blocks(data.in_field & ~data.complete), progress, _STAGE)
    data.fill.patterns[0] -= shift / data.fill.weights[0, 0]
    return replace(data, mean=data.mean + shift)
