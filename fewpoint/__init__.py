"""Choose the few sensors from which a whole flow field can be estimated.

    data = fewpoint.load("example")
    layout = fewpoint.design(data, sensors=20)
    layout.save("layout.h5")

The names in `__all__` are public. The modules inside this package are not, and may change.
"""

import importlib as _importlib
import typing as _typing

__all__ = [
    "Check",
    "Data",
    "FewpointError",
    "FewpointWarning",
    "Layout",
    "MethodErrors",
    "Replay",
    "Selection",
    "Step",
    "calibrate",
    "check",
    "compare",
    "design",
    "from_arrays",
    "load",
    "read_layout",
    "replay",
    "select_sensors",
]

if _typing.TYPE_CHECKING:
    from fewpoint.api import (
        Check,
        Data,
        FewpointError,
        FewpointWarning,
        Layout,
        MethodErrors,
        Replay,
        Selection,
        Step,
        calibrate,
        check,
        compare,
        design,
        from_arrays,
        load,
        read_layout,
        replay,
        select_sensors,
    )
else:

    def __getattr__(name: str) -> object:
        """Import on first use, so that `fewpoint --help` and the window do not wait for NumPy."""
        if name not in __all__:
            raise AttributeError(f"module 'fewpoint' has no attribute '{name}'")
        from fewpoint.name_clashes import require_own_packages

        require_own_packages()
        value = globals()[name] = getattr(_importlib.import_module("fewpoint.api"), name)
        return value

    def __dir__() -> list[str]:
        return list(__all__)
