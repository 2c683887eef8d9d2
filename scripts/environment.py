"""The private environment in `.venv`, made from the pinned versions. Needs only Python itself."""

import hashlib
import os
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PINS = ROOT / "scripts" / "pins.txt"
_FOLDER = ROOT / ".venv"
_OLDEST_PYTHON = (3, 11)


def program_in(environment: Path, name: str = "python") -> Path:
    return environment / (f"Scripts/{name}.exe" if os.name == "nt" else f"bin/{name}")


def prepare(extras: Sequence[str] = ()) -> Path:
    """Make or update the environment, with some of the project's extras. Returns its Python."""
    if sys.version_info < _OLDEST_PYTHON:
        sys.exit(f"Fewpoint needs Python 3.11 or later, and this is {sys.version.split()[0]}.")
    python = program_in(_FOLDER)
    if not _works(python):
        print("Making a private environment in .venv ...", file=sys.stderr, flush=True)
        if subprocess.call([sys.executable, "-m", "venv", "--clear", str(_FOLDER)]):
            sys.exit("That failed. On Debian or Ubuntu, first run: sudo apt install python3-venv")
    wanted = _requirements(extras)
    digest = hashlib.sha256(PINS.read_bytes() + " ".join(wanted).encode()).hexdigest()
    stamp = _FOLDER / f"installed-{digest[:16]}"
    if not stamp.exists():
        print("Installing the pinned libraries, once ...", file=sys.stderr, flush=True)
        install = ["install", "--quiet", "--disable-pip-version-check", "--constraint", str(PINS)]
        if subprocess.call([str(python), "-m", "pip", *install, *wanted], stdout=sys.stderr):
            sys.exit("The libraries could not be installed. Check the network, and try again.")
        stamp.touch()
    return python


def run(python: Path, *arguments: str, folder: Path | None = None) -> int:
    try:
        return subprocess.call([str(python), *arguments], cwd=folder)
    except KeyboardInterrupt:
        return 130


def _works(python: Path) -> bool:
    """False too for one left half made, or whose Python has since been removed."""
    probe = [str(python), "-c", "import importlib.util as u, sys; sys.exit(not u.find_spec('pip'))"]
    return python.exists() and subprocess.run(probe, capture_output=True).returncode == 0


def _requirements(extras: Sequence[str]) -> list[str]:
    import tomllib

    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    optional = project["optional-dependencies"]
    return [*project["dependencies"], *(name for extra in extras for name in optional[extra])]
