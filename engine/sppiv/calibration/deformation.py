"""Window deformation: undoing a predicted flow in the second image before correlating.

Where the shift varies within a window, the peak follows the commonest shift and not the mean. After
deformation only a small, nearly uniform shift is left, which has no such bias.
"""

from collections.abc import Callable

import numpy as np

from engine.base.arrays import Floats, Indices
from engine.sppiv.pairs import Pair
from engine.sppiv.robust import median

_SEARCH = 4  # pixels in each direction
_NODES = 6  # along each side of a search area; the prediction is linear between them


class DeformedWindows:
    """n square windows with their search areas, stacked into one tall image for a correlator."""

    def __init__(self, windows: Indices, predict: Callable[[Floats], Floats]) -> None:
        """`predict` gives the shifts (k, m, 2) of m pairs at pixels (k, 2), NaN if unknown."""
        count, window = len(windows), int(windows[0, 2])
        side = window + 2 * _SEARCH
        self.image_size = np.array([side, count * side])
        self.windows = np.array(
            [(_SEARCH, _SEARCH + k * side, window, window) for k in range(count)]
        )
        self.shift_limits = np.array([[-_SEARCH, _SEARCH]] * 2)

        pixels, nodes = np.arange(side), np.linspace(0, side - 1, _NODES)
        corners = windows[:, :2] - _SEARCH
        self._columns = corners[:, 0, None, None] + pixels
        self._rows = corners[:, 1, None, None] + pixels[:, None]
        self._spread = np.column_stack([np.interp(pixels, nodes, one) for one in np.eye(_NODES)])
        places = (
            corners[:, None] + 0.5 + np.stack(np.meshgrid(nodes, nodes), axis=-1).reshape(-1, 2)
        )
        predicted = predict(places.reshape(-1, 2)).reshape(count, _NODES**2, -1, 2)
        predicted = np.where(np.isnan(predicted), median(predicted, 1), predicted)
        self._nodes = predicted.transpose(2, 3, 0, 1).reshape(-1, 2, count, _NODES, _NODES)
        weights = self._spread[_SEARCH:-_SEARCH].mean(axis=0)
        self.shifts: Floats = (self._nodes @ weights @ weights).transpose(2, 0, 1)
        """(n, m, 2) the mean shift that is undone in each window."""

    def images(self, index: int, pair: Pair) -> Pair:
        """The stacked areas of pair number `index`, whose images must have a mean of zero."""
        from scipy.ndimage import map_coordinates

        right, down = self._spread @ np.nan_to_num(self._nodes[index]) @ self._spread.T
        first = pair[0].take(self._rows * pair[0].shape[1] + self._columns, mode="clip")
        second = map_coordinates(pair[1], [self._rows + down, self._columns + right], order=1)
        return first.reshape(self.image_size[::-1]), second.reshape(self.image_size[::-1])
