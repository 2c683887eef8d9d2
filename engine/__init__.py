"""Arrays in, results out: no Qt, no files, no printing.

The names here are public, and `fewpoint` has them too. The modules below them may change.
"""

from engine.base.errors import FewpointError
from engine.selection.from_modes import select_sensors
from engine.selection.problem import Selection

__all__ = ["FewpointError", "Selection", "select_sensors"]
