"""The rules that keep sensors apart: a minimum spacing, and windows that do not overlap."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from engine.base.arrays import Floats, Indices

if TYPE_CHECKING:
    from scipy.spatial import KDTree


@dataclass(frozen=True, eq=False)
class Separation:
    """Any two sensors must be more than `reach` apart."""

    name: str
    positions: Floats  # (n, 2)
    reach: float
    norm: float = 2
    """2 keeps a circle about each sensor free, and infinity a square."""

    def too_close(self, point: int) -> Indices:
        """The points that a sensor at `point` rules out, including that point."""
        near = self.tree.query_ball_point(self.positions[point], self.reach, p=self.norm)
        return np.array(near, dtype=np.intp)

    def among(self, points: Indices) -> "Separation":
        """The same rule for some of the points, which are numbered from 0 again."""
        return replace(self, positions=self.positions[points])

    @cached_property
    def tree(self) -> "KDTree":
        from scipy.spatial import KDTree

        return KDTree(self.positions, balanced_tree=False)


def ruled_out(separations: tuple[Separation, ...], point: int) -> Indices:
    """`point`, and the points that are too close to it by any of the rules, each once."""
    near = [rule.too_close(point) for rule in separations] or [np.array([point])]
    return near[0] if len(near) == 1 else np.unique(np.concatenate([[point], *near]))
