"""Finds a user's module that Python would import in place of one of Fewpoint's packages."""

import sys
from collections.abc import Sequence
from importlib.util import find_spec
from pathlib import Path


class NameClash(ImportError):
    """Another module has the name of one of Fewpoint's packages."""


def require_own_packages(names: Sequence[str] = ("engine", "io_formats", "resources")) -> None:
    """Raise `NameClash`, naming the user's file, if it hides one of these packages."""
    if getattr(sys, "frozen", False):
        return
    root = Path(__file__).parent.parent
    for name in names:
        found = _location(name)
        if found and Path(found).resolve() != (root / name / "__init__.py").resolve():
            theirs = Path(found).parent if Path(found).stem == "__init__" else Path(found)
            raise NameClash(
                f"{theirs} hides Fewpoint's own package '{name}', because Python finds it first. "
                "Rename or move it, and start Python again.",
                name=name,
                path=found,
            )


def _location(name: str) -> str | None:
    if name in sys.modules:
        return getattr(sys.modules[name], "__file__", None)
    spec = find_spec(name)
    return spec.origin if spec else None
