"""The camera: how pixels map to positions, and where each interrogation window lies."""

from dataclasses import dataclass, fields, replace
from functools import partial

import numpy as np

from engine.base.arrays import Floats, Indices
from engine.base.errors import SettingsError
from engine.base.notices import Remedy
from engine.base.options import option, options_of, require_within_limits

IMAGE_FIELDS = ("image_size", "origin", "scale")
WINDOW_FIELDS = (*IMAGE_FIELDS, "window")
RATE_LIMITS = (1e-15, 1e15)
_PIXELS, _ANY = (1, 100_000), (-1e15, 1e15)
_unknown = partial(option, None)


@dataclass(frozen=True)
class Rig:
    """A calibration, with None for whatever is not known. Pairs are (along x, along y).

    Pixel (0, 0) is the image's top-left corner, and `position = origin + scale * pixel` in the
    data's position unit; the signs of `scale` give the axis directions. Times are in seconds.
    """

    image_size: tuple[int, int] | None = _unknown(
        "Image size", "The image's width and height, in pixels.", "W H", limits=_PIXELS, unit="px"
    )
    origin: tuple[float, float] | None = _unknown(
        "Origin", "The position of the image's top-left corner.", "X Y", limits=_ANY, unit="{}"
    )
    scale: tuple[float, float] | None = _unknown(
        "Scale", "Position units per pixel, signed by direction.", "X Y", limits=_ANY, unit="{}/px"
    )
    window: tuple[int, int] | None = _unknown(
        "Window", "An interrogation window's size, in pixels.", "W H", limits=_PIXELS, unit="px"
    )
    pulse_separation: float | None = _unknown(
        "Pulse separation", "Seconds between a pair's images.", "S", limits=RATE_LIMITS, unit="s"
    )
    frame_rate: float | None = _unknown(
        "Frame rate", "Image pairs per second.", "HZ", limits=RATE_LIMITS, unit="Hz"
    )

    def __post_init__(self) -> None:
        require_within_limits(self, "The rig's {noun}")
        if self.scale and min(map(abs, self.scale)) < 1e-15:
            raise SettingsError("The rig's scale must not be zero.")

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
                f"{purpose} needs the rig's {rig_titles(missing)}, which neither the data nor "
                "the rig settings give.",
                Remedy.giving("rig" if len(missing) > 1 else missing[0]),
            )

    @property
    def places_image(self) -> bool:
        """Whether enough is known to say where the camera's image lies on the field."""
        return not self.missing(IMAGE_FIELDS)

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

    def image_corners(self) -> Floats:
        """(4, 2): the positions of the image's corners, from its top left along its top row."""
        self.require(IMAGE_FIELDS, "Placing the image")
        unit_square = np.array([(0.0, 0.0), (1, 0), (1, 1), (0, 1)])
        return self.to_positions(unit_square * np.asarray(self.image_size))

    def coverage(self, positions: Floats) -> float:
        """The fraction of the positions that lie in the image or on its edge."""
        self.require(IMAGE_FIELDS, "Placing the image")
        pixels = _without_round_off(self.to_pixels(positions))
        return float(((pixels >= 0) & (pixels <= np.asarray(self.image_size))).all(axis=1).mean())

    def window_corners(self, positions: Floats) -> Indices:
        """(left, top) of the window centred on each position to the nearest pixel."""
        self.require(WINDOW_FIELDS, "Placing windows")
        corners = self.to_pixels(positions) - np.asarray(self.window) / 2
        return np.floor(_without_round_off(corners) + 0.5).astype(np.intp)


def _without_round_off(pixels: Floats) -> Floats:
    """Pixel coordinates to 6 decimals, so that a whole or a half pixel is exactly that."""
    return np.round(pixels.clip(-1e9, 1e9), 6)


def rig_titles(names: tuple[str, ...]) -> str:
    """Fields of `Rig` in words."""
    return ", ".join(options_of(Rig)[name].title.lower() for name in names)
