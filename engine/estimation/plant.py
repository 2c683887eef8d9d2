"""The linear model of the flow that a Kalman filter is made for, and a controller can be too."""

from dataclasses import dataclass

import numpy as np

from engine.base.arrays import Floats


@dataclass(frozen=True, eq=False)
class Plant:
    """a[k+1] = A a[k] + B c[k] + w, and y[k] = C a[k] + v, with c and y less their means.

    Here a[k] is of frame k and c[k] acts after it, whatever the estimator's latency.
    """

    a: Floats  # (r, r)
    b: Floats  # (r, c)
    c: Floats  # (q, r)
    q: Floats  # (r, r) the covariance of w
    r: Floats  # (q, q) the covariance of v

    @property
    def poles(self) -> Floats:
        """The eigenvalues of A, which are complex."""
        return np.linalg.eigvals(self.a).astype(complex)

    def responses(self, frames: int) -> Floats:
        """(frames, r, c): the amplitudes 1, 2, ... frames after each command was 1 for a frame."""
        return pulse_responses(self.a, self.b, frames)


def pulse_responses(transition: Floats, drive: Floats, frames: int) -> Floats:
    steps = [drive]
    while len(steps) < frames:
        steps.append(transition @ steps[-1])
    return np.array(steps)
