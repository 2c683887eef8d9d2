"""The names of what the field area can show."""

import re
from dataclasses import dataclass

KINDS = {
    "snapshot": "Snapshot",
    "fluctuation": "Fluctuation",
    "mean": "Mean",
    "rms": "RMS",
    "mode": "Mode",
    "valid": "Valid share",
    "expected_error": "Expected error",
}
KINDS_IN_TIME = ("snapshot", "fluctuation")
KINDS_WITHOUT_VARIABLE = ("valid", "expected_error")
SPEED, VORTICITY = "speed", "vorticity"


@dataclass(frozen=True)
class Quantity:
    kind: str = "snapshot"
    variable: str = ""
    """A component, `SPEED` or `VORTICITY`. Empty for whichever suits the kind."""
    mode: int = 1

    @classmethod
    def from_key(cls, key: str) -> "Quantity":
        """From text such as `u`, `mean:speed`, `mode:3:v` or `valid`."""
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


def variable_title(kind: str, variable: str) -> str:
    """Only a velocity has a speed: the length of a deviation or a mode is its magnitude."""
    return "magnitude" if variable == SPEED and kind not in ("snapshot", "mean") else variable
