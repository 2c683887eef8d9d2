"""Proper orthogonal decomposition: X ≈ Z Uᵀ, with U the leading orthonormal modes."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from engine.base.arrays import Floats, Indices


@dataclass(frozen=True, eq=False)
class Pod:
    """The leading r modes. They are orthonormal over the estimated points, under their weights,
    and zero outside the field; at other points they are what the same amplitudes explain there."""

    singular_values: Floats  # (r,)
    amplitudes: Floats  # (m, r) Z = X W U
    modes: Floats  # (n, s, r), stored mode by mode
    converged: bool = True

    @property
    def count(self) -> int:
        return len(self.singular_values)

    @cached_property
    def point_energies(self) -> Floats:
        """(n,): each point's sum of squares over the snapshots, as far as the modes hold it."""
        return np.einsum("nsr,nsr,r->n", self.modes, self.modes, self.singular_values**2)

    def leading(self, count: int) -> "Pod":
        if count >= self.count:
            return self
        return replace(
            self,
            singular_values=self.singular_values[:count],
            amplitudes=self.amplitudes[:, :count],
            modes=self.modes[:, :, :count],
        )

    def at(self, points: Indices) -> Floats:
        """C, the (p s, r) rows of the modes that sensors at these points read."""
        return self.modes[points].reshape(-1, self.count)
