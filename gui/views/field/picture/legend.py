"""What the panels show, and what their colours and arrows mean."""

from dataclasses import dataclass, replace

from engine.base.arrays import Floats
from resources.drawing.colour_scale import DEFAULT_MAP, ColourScale
from resources.wording import with_unit

DIFFERENCE_PANEL = 2
"""Its index among the three panels: measured, reconstructed and difference."""


@dataclass(frozen=True, eq=False)
class Picture:
    """What one panel shows."""

    title: str
    values: Floats | None
    """(n,), or None if there is no estimate of them."""
    vectors: Floats | None = None  # (n, 2)


@dataclass(frozen=True)
class Legend:
    """The meaning of the colours and arrows. It stays the same for all snapshots."""

    scale: ColourScale
    caption: str
    unit: str | None = None
    arrow_length: float = 0.0
    """The reference length for arrows, in data units. It is 0 if there are no vectors."""
    arrow_unit: str | None = None
    difference_scale: ColourScale | None = None
    """The scale of the difference between measured and reconstructed, if that is shown."""
    colour_map: str = DEFAULT_MAP

    def of_panel(self, panel: int) -> "Legend":
        if panel != DIFFERENCE_PANEL or self.difference_scale is None:
            return self
        caption = with_unit("Difference", self.unit)
        return replace(self, scale=self.difference_scale, caption=caption)
