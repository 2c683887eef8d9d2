"""Nothing that we import is left out of the packaged program, or needs something that is."""

import ast
import json
import subprocess
import sys
import tomllib

import pytest

from scripts.bundle import UNUSED_MODULES
from tests.conftest import ROOT

SETTINGS = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
PACKAGES = SETTINGS["tool"]["hatch"]["build"]["targets"]["wheel"]["only-include"]
# It may not be redistributed, and the reader that wants it says how to do without.
OPTIONAL = {"lvpyio"}

IMPORT_EACH = """
import importlib, json, sys, types

names, left_out = json.load(sys.stdin)

class LeftOut(ModuleNotFoundError):
    pass

class Blocker:
    def find_spec(self, name, *_):
        if name in left_out:
            raise LeftOut(f"{name} is left out", name=name)

def reach(name):
    path, *parts = name.split(".")
    found = importlib.import_module(path)
    for part in parts:
        if isinstance(found, types.ModuleType):
            path += "." + part
            found = getattr(found, part) if hasattr(found, part) else importlib.import_module(path)

sys.meta_path.insert(0, Blocker())
for name in left_out:
    sys.modules.pop(name, None)
faults = {}
for name in names:
    try:
        reach(name)
    except Exception as error:
        # Parts of the standard library exist only on another system.
        if isinstance(error, LeftOut) or name.split(".")[0] not in sys.stdlib_module_names:
            faults[name] = str(error)
json.dump(faults, sys.stdout)
"""


def imported_names(code):
    """At any depth. Attributes count too, since `scipy.stats` loads when it is first touched."""
    nodes, modules = list(ast.walk(ast.parse(code))), {}
    for node in nodes:
        if isinstance(node, ast.ImportFrom) and not node.level:
            yield from (f"{node.module}.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.Import):
            for alias in node.names:
                yield alias.name
                top = alias.name.split(".")[0]
                modules[alias.asname or top] = alias.name if alias.asname else top
    for node in nodes:
        parts = []
        while isinstance(node, ast.Attribute):
            node, parts = node.value, [node.attr, *parts]
        if parts and isinstance(node, ast.Name) and node.id in modules:
            yield ".".join([modules[node.id], *parts])


def faults_without(left_out, names):
    """Why each name fails, in a new Python that lacks those modules."""
    request = json.dumps([sorted(names), left_out])
    command = [sys.executable, "-c", IMPORT_EACH]
    return json.loads(subprocess.check_output(command, input=request, text=True, timeout=300))


def test_everything_that_we_import_loads_without_the_left_out_modules():
    files = [path for package in PACKAGES for path in (ROOT / package).rglob("*.py")]
    names = {name for path in files for name in imported_names(path.read_bytes())}
    names = {name for name in names if name.split(".")[0] not in {*PACKAGES, *OPTIONAL}}
    assert {"scipy.spatial.KDTree", "PIL.Image", "pyqtgraph.ViewBox", "lzma"} <= names
    assert faults_without(UNUSED_MODULES, names) == {}


@pytest.mark.parametrize(
    ("code", "left_out"),
    [
        ("def f():\n    from scipy.ndimage import zoom", "scipy.ndimage"),
        ("from scipy import ndimage", "scipy.ndimage"),
        ("import scipy as sp\nsp.ndimage.zoom", "scipy.ndimage"),
        ("from scipy.interpolate import griddata", "scipy.optimize"),
        ("import sqlite3.dbapi2", "sqlite3"),
    ],
    ids=["in a function", "submodule", "attribute", "indirect", "standard library"],
)
def test_each_way_to_need_a_left_out_module_is_found(code, left_out):
    faults = faults_without([left_out], set(imported_names(code)))
    assert set(faults.values()) == {f"{left_out} is left out"}
