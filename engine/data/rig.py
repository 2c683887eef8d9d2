"""The camera: how pixels map to positions, and where each interrogation window lies."""

from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from engine.base.arrays import Floats, Indices
from engine.base.errors import SettingsError

WINDOW_FIELDS = ("image_size", "origin", "scale", "window")
_RANGES = {
    "image_size": (1, 100_000),
    "origin": (-1e15, 1e15),
    "scale": (1e-15, 1e15),
    "window": (1, 100_000),
    "pulse_separation": (1e-15, 1e15),
    "frame_rate": (1e-15, 1e15),
}


@dataclass(frozen=True)
class Rig:
    """A calibration, with None for whatever is not known. Pairs are (along x, along y).

    Pixel (0, 0) is the image's top-left corner, and `position = origin + scale * pixel` in the
    data's position unit; the signs of `scale` give the axis directions. Times are in seconds.
    """

    image_size: tuple[int, int] | None = None
    origin: tuple[float, float] | None = None
    scale: tuple[float, float] | None = None
    window: tuple[int, int] | None = None
    pulse_separation: float | None = None
    frame_rate: float | None = None

    def __post_init__(self) -> None:
        for name, value in self._known().items():
            low, high = _RANGES[name]
            numbers = value if isinstance(value, tuple) else (value,)
            if name == "scale" and not all(numbers):
                raise SettingsError("The rig's scale must not be zero.")
            if not all(low <= (abs(x) if name == "scale" else x) <= high for x in numbers):
                raise SettingsError(
                    f"The rig's {name} must lie between {low:g} and {high:g}, not {value}."
                )

    def _known(self) -> dict[str, Any]:
        values = {item.name: getattr(self, item.name) for item in fields(self)}
        return {name: value for name, value in values.items() if value is not None}

    def over(self, base: "Rig") -> "Rig":
        """A copy of this rig whose unknown fields are taken from `base`."""
        return replace(self, **{name: getattr(base, name) for name in self.missing()})

    def missing(self, names: tuple[str, ...] | None = None) -> tuple[str, ...]:
        """Which of `names`, or of all fields, are not known."""
        wanted = names or tuple(item.name for item in fields(self))
        return tuple(name for name in wanted if getattr(self, name) is None)

    def require(self, names: tuple[str, ...], purpose: str) -> None:
        """Raise a `SettingsError` if one of `names` is unknown. `purpose` starts its message."""
        if missing := self.missing(names):
            raise SettingsError(
                f"{purpose} needs the rig's {', '.join(missing)}, which neither the data nor "
                "the rig settings give."
            )

    @property
    def places_windows(self) -> bool:
        """Whether enough is known to place interrogation windows."""
        return not self.missing(WINDOW_FIELDS)

    def to_pixels(self, positions: Floats) -> Floats:
        """(column, row) of each position."""
        self.require(("origin", "scale"), "Converting positions to pixels")
        return (positions - np.asarray(self.origin)) / np.asarray(self.scale)

    def to_positions(self, pixels: Floats) -> Floats:
        """(x, y) of each (column, row)."""
        self.require(("origin", "scale"), "Converting pixels to positions")
        return np.asarray(self.origin) + np.asarray(self.scale) * pixels

    def window_corners(self, positions: Floats) -> Indices:
        """(left, top) of the window centred on each position to the nearest pixel."""
        self.require(WINDOW_FIELDS, "Placing windows")
        corners = self.to_pixels(positions) - np.asarray(self.window) / 2
        # Rounding to 6 decimals first makes a half pixel round up, whatever the round-off error.
        return np.floor(np.round(corners.clip(-1e9, 1e9), 6) + 0.5).astype(np.intp)
