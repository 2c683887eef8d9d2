"""The quantities that a picture of the field can show, with their names and defaults."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from engine.base.arrays import Floats
from engine.data import derived
from engine.data.snapshots import VELOCITY_COMPONENTS

# Projects store these keys, so they must not change.
KINDS = {
    "snapshot": "Snapshot",
    "fluctuation": "Fluctuation",
    "mean": "Mean",
    "rms": "RMS",
    "mode": "Mode",
    "valid": "Valid fraction",
    "expected_error": "Expected error",
}
KINDS_IN_TIME = ("snapshot", "fluctuation")
KINDS_WITHOUT_VARIABLE = ("valid", "expected_error")
SPEED, VORTICITY = "speed", "vorticity"


@dataclass(frozen=True)
class Quantity:
    kind: str = "snapshot"
    variable: str = ""
    """A component, `SPEED` or `VORTICITY`. Empty for the default of the kind."""
    mode: int = 1

    @classmethod
    def from_key(cls, key: str) -> "Quantity":
        """Parse a key such as `u`, `mean:speed`, `mode:3:v` or `valid`."""
        if match := re.fullmatch(r"mode:(\d{1,9})(?::(.*))?", key):
            return cls("mode", match[2] or "", int(match[1]))
        kind, _, variable = key.partition(":")
        return cls(kind, variable) if kind in KINDS else cls("snapshot", key)

    @property
    def key(self) -> str:
        kind = f"mode:{self.mode}" if self.kind == "mode" else self.kind
        return f"{kind}:{self.variable}"

    @property
    def varies_in_time(self) -> bool:
        return self.kind in KINDS_IN_TIME

    @property
    def signed(self) -> bool:
        """Whether the colours are centred on zero, whatever the values are."""
        about_zero = self.kind in ("fluctuation", "mode") and self.variable != SPEED
        return about_zero or self.variable == VORTICITY

    @property
    def caption(self) -> str:
        """The name of the quantity, without its unit."""
        name, is_speed = variable_title(self.kind, self.variable), self.variable == SPEED
        return {
            "snapshot": name,
            "fluctuation": "Fluctuation magnitude" if is_speed else f"{name} fluctuation",
            # This is the length of the mean vector, which is less than the mean of the speed.
            "mean": "Speed of the mean flow" if is_speed else f"Mean {name}",
            "rms": f"RMS {name}",
            "mode": f"Mode {self.mode}, {name}",
            "valid": KINDS["valid"],
            "expected_error": "Expected RMS error",
        }[self.kind]


def variable_title(kind: str, variable: str) -> str:
    """The name of a variable. The length of a fluctuation, RMS or mode is called its magnitude."""
    return "magnitude" if variable == SPEED and kind not in ("snapshot", "mean") else variable


def velocities(components: Sequence[str]) -> tuple[str, ...]:
    """Those of the components that count in the speed."""
    return tuple(name for name in components if name in VELOCITY_COMPONENTS)


def has_speed(components: Sequence[str]) -> bool:
    return len(velocities(components)) > 1


def default_variable(kind: str, components: Sequence[str]) -> str:
    """What is shown unless the user chooses: the speed if it applies, or the first component."""
    if kind in KINDS_WITHOUT_VARIABLE or not components:
        return ""
    speed_known = SPEED in components or has_speed(components)
    return SPEED if speed_known and kind in ("snapshot", "mean", "rms") else components[0]


def variable_values(variable: str, field: Floats, components: Sequence[str]) -> Floats:
    """One component, or `SPEED`, (n,) of a field (n, s)."""
    if variable in components:
        return field[:, components.index(variable)]
    return derived.speed(field[:, [name in VELOCITY_COMPONENTS for name in components]])
