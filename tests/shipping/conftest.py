"""The three forms in which users get Fewpoint, each set up outside the checkout."""

import os
import shutil
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import pytest

from scripts.environment import PINS, ROOT, program_in
from scripts.package import archive_path


@dataclass
class Installed:
    console: Path
    window: Path
    folder: Path

    def run(self, *arguments, cwd, window=False, status=0, **variables):
        """With no Python to be found, and none of the test's own settings."""
        environment = {
            name: value
            for name, value in os.environ.items()
            if not name.startswith(("PYTHON", "QT_", "LD_", "VIRTUAL_ENV", "DISPLAY", "WAYLAND"))
        }
        environment |= {"PATH": str(cwd), **variables}
        command = [self.window if window else self.console, *map(str, arguments)]
        if window and sys.platform == "linux" and status == 0:
            command = [shutil.which("env"), f"PATH={cwd}", *command]
            command = ["xvfb-run", "-a", "-s", "-screen 0 1366x768x24", *command]
            environment["PATH"] = os.environ["PATH"]
        done = subprocess.run(
            command, cwd=cwd, env=environment, capture_output=True, timeout=300, errors="replace"
        )
        assert done.returncode == status, done.stderr
        return done


@pytest.fixture(scope="session")
def packaged(tmp_path_factory):
    """The archive, unpacked under a name with a blank and a letter outside ASCII."""
    folder = tmp_path_factory.mktemp("packaged") / "Soufflerie é"
    if sys.platform == "darwin":
        subprocess.run(["ditto", "-x", "-k", archive_path(), folder], check=True)
        programs = folder / "Fewpoint.app" / "Contents" / "MacOS"
    else:
        shutil.unpack_archive(archive_path(), folder)
        programs = folder / "Fewpoint"
    ending = ".exe" if os.name == "nt" else ""
    return Installed(programs / f"fewpoint{ending}", programs / f"fewpoint-window{ending}", folder)


def installed_from(source, folder):
    subprocess.run([sys.executable, "-m", "venv", folder], check=True)
    pip = [program_in(folder), "-m", "pip", "install", "--quiet", "--no-compile"]
    subprocess.run([*pip, "--constraint", PINS, source], check=True, cwd=folder)
    return Installed(program_in(folder, "fewpoint"), program_in(folder, "fewpoint"), folder)


@pytest.fixture(scope="session")
def from_wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    subprocess.run([sys.executable, "-m", "build", "--wheel", "-o", folder, ROOT], check=True)
    return installed_from(next(folder.glob("*.whl")), folder / "environment")


@pytest.fixture(scope="session")
def from_git(tmp_path_factory):
    return installed_from(f"git+{ROOT.as_uri()}", tmp_path_factory.mktemp("git"))


@pytest.fixture(params=["packaged", "from_wheel", "from_git"])
def installed(request):
    return request.getfixturevalue(request.param)
