"""Arrays in, results out: no Qt, no files, no printing.

The names here are the public Python interface; the modules below them are the program's own.
"""

from engine.base.errors import FewpointError
from engine.selection import select_sensors
from engine.selection.problem import Selection

__all__ = ["FewpointError", "Selection", "select_sensors"]
