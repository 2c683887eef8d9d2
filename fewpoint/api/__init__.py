"""The public Python names. Users reach them through `import fewpoint`, which lists them."""

# ruff: noqa: F401

from engine import FewpointError, Selection, select_sensors
from engine.base.progress import Step
from fewpoint.api.checks import Check, check
from fewpoint.api.comparisons import MethodErrors, compare
from fewpoint.api.data import Data, from_arrays, load
from fewpoint.api.images import Replay, calibrate, replay
from fewpoint.api.layouts import Layout, design, read_layout
from fewpoint.api.warning import FewpointWarning
