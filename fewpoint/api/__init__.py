"""The public Python names. Users reach them through `import fewpoint`."""

from engine import FewpointError, Selection, select_sensors
from engine.base.progress import Step
from fewpoint.api.data import Data, from_arrays, load
from fewpoint.api.layouts import Check, Layout, check, design, read_layout
from fewpoint.api.safeguards import FewpointWarning

__all__ = [
    "Check",
    "Data",
    "FewpointError",
    "FewpointWarning",
    "Layout",
    "Selection",
    "Step",
    "check",
    "design",
    "from_arrays",
    "load",
    "read_layout",
    "select_sensors",
]
