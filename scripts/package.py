"""Build the packaged program in `dist`, and pack it into an archive."""

import argparse
import platform
import re
import shutil
import subprocess
import sys
from pathlib import Path

from resources.about import NAME, VERSION
from scripts.environment import ROOT, prepare, run

DIST = ROOT / "dist"
BUILD = ROOT / "build" / "pyinstaller"
"""Where PyInstaller works on `pyinstaller.spec`."""


def archive_path() -> Path:
    system = {"win32": "windows", "darwin": "macos"}.get(sys.platform, "linux")
    ending = "tar.gz" if system == "linux" else "zip"
    return DIST / f"{NAME}-{VERSION}-{system}-{platform.machine().lower()}.{ending}"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--test", action="store_true", help="then try the archive, a wheel and a git install"
    )
    test = parser.parse_args().test
    python = prepare(["package", "test"] if test else ["package"])
    build = ("--noconfirm", "--clean", "--log-level=WARN", "pyinstaller.spec")
    if status := run(python, "-m", "PyInstaller", *build, folder=ROOT):
        return status
    _pack(archive_path())
    print(f"Packed {archive_path().relative_to(ROOT)}", flush=True)
    return run(python, "-m", "pytest", "tests/shipping", folder=ROOT) if test else 0


def _pack(archive: Path) -> None:
    if sys.platform == "darwin":
        # Python's zip would lose the links that a bundle is made of.
        bundle = DIST / f"{NAME}.app"
        subprocess.run(["ditto", "-c", "-k", "--keepParent", bundle, archive], check=True)
    else:
        kind = "zip" if archive.suffix == ".zip" else "gztar"
        shutil.make_archive(re.sub(r"\.(zip|tar\.gz)$", "", str(archive)), kind, DIST, NAME)


if __name__ == "__main__":
    sys.exit(main())
