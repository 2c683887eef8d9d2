"""The colours and line styles of curves, sensors and zones."""

from typing import NamedTuple

CURVE_COLOURS = (
    *("#1a66cc", "#d9590b", "#12875f", "#b0399a", "#6b7684", "#a08400"),
    *("#0b9bb5", "#6b4fd0", "#c2253a", "#5f8f00", "#1c232d", "#7a4a21", "#e0609a"),
)
"""For a light background: the light theme and every export."""
CURVE_COLOURS_ON_DARK = (
    *("#66aaff", "#ff9a52", "#4ccf9f", "#ee85d8", "#8f9aa8", "#dcc94e"),
    *("#56d3e8", "#ab96ff", "#ff6b7d", "#a5d64c", "#f2f4f7", "#c49a6c", "#ffc2d9"),
)
TEXT, MUTED, BORDER = "#1c232d", "#5a6675", "#d0d6de"
"""Text, secondary text and curves, and grid lines, on a light background."""
HATCH = "#a3acb8"
"""Points with no value are hatched in this colour over `BORDER`. No colour map contains either."""

# Marks are light with a dark outline, so that they show on every colour of the field.
OUTLINE = "#11161d"
SENSOR = "#ffffff"
PINNED_SENSOR = "#ffc53d"
"""A pinned sensor is also a diamond instead of a dot, for readers who cannot see the colour."""
CAMERA = "#ffa03c"
"""The outline of the camera's image, and the mark at its top-left pixel."""


class ZoneKind(NamedTuple):
    title: str
    meaning: str
    colour: str
    fill_opacity: float = 0.0
    """Zones that can hold sensors have no fill, since it would falsify the field's colours."""
    hatched: bool = False
    dashed: bool = False


# The keys are the fields of `Zones`.
ZONE_KINDS = {
    "forbidden": ZoneKind("Forbidden zone", "No sensor goes here.", "#ff4d4d", 0.25, hatched=True),
    "allowed": ZoneKind("Allowed zone", "Sensors go only here.", "#4be38a"),
    "interest": ZoneKind(
        "Region of interest", "Only the field here is estimated.", "#ff9ff3", dashed=True
    ),
}
