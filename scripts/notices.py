"""The licence notices of everything in the packaged program. Used by `pyinstaller.spec`."""

import re
import shutil
import subprocess
import sys
import sysconfig
from collections.abc import Iterator, Sequence
from importlib import metadata
from pathlib import Path

FILE_NAME = "LICENCES.txt"

_HERE = Path(__file__).resolve().parent
_LICENCE_FILE = re.compile(r"licen[cs]e|copying|copyright", re.IGNORECASE)
_QT = """\
This program uses Qt and Qt for Python (PySide6, Shiboken6) {version}, copyright The Qt Company Ltd.
and others, under version 3 of the GNU Lesser General Public License, which follows. They are
unmodified, and are separate libraries in the PySide6 and shiboken6 folders: you may replace them
with compatible versions of your own, and examine this program to debug such a change.

Their source code: https://download.qt.io/official_releases/
The third-party code within Qt, such as ICU: https://doc.qt.io/qt-6/licenses-used-in-qt.html
"""
_COLOUR_MAPS = """\
The CET colour maps are by Peter Kovesi (arXiv:1509.03700), under Creative Commons Attribution 4.0:
https://creativecommons.org/licenses/by/4.0/
"""


def collect(sources: Sequence[str]) -> str:
    """One text, for the packages and system libraries that these files came from."""
    bundled = {Path(source).resolve() for source in sources}
    gnu = [_read(_HERE / "licences" / name) for name in ("LGPL-3.0.txt", "GPL-3.0.txt")]
    sections = [
        ("Fewpoint", _read(_HERE.parent / "LICENSE")),
        ("Qt", "\n".join([_QT.format(version=metadata.version("shiboken6")), *gnu])),
        ("Colour maps", _COLOUR_MAPS),
        (f"Python {sys.version.split()[0]}", _python_licence()),
        *_packages(bundled),
        *_system_libraries(bundled),
    ]
    return "\n".join(f"{'=' * 80}\n{title}\n{'=' * 80}\n\n{text}" for title, text in sections)


def _python_licence() -> str:
    folders = Path(sysconfig.get_path("stdlib")), Path(sys.base_prefix)
    return _read(next(path for folder in folders for path in folder.glob("LICENSE*")))


def _packages(bundled: set[Path]) -> Iterator[tuple[str, str]]:
    for package in sorted(metadata.distributions(), key=lambda package: package.name.lower()):
        files = [Path(str(file.locate())).resolve() for file in package.files or ()]
        # PyInstaller's loader is in every program that it makes.
        if bundled.isdisjoint(files) and package.name.lower() != "pyinstaller":
            continue
        texts = [
            _read(path)
            for path in files
            if path.suffix not in (".py", ".pyc")
            and (_LICENCE_FILE.search(path.name) or path.parent.name == "licenses")
        ]
        stated = package.metadata.get_all("License-Expression") or package.metadata.get_all(
            "License"
        )
        yield f"{package.name} {package.version}", "\n".join(texts or stated or ()) + "\n"


def _system_libraries(bundled: set[Path]) -> Iterator[tuple[str, str]]:
    """Those that a Debian or Ubuntu build machine supplied."""
    names = [path.name for path in bundled if str(path).startswith(("/usr/lib/", "/lib/"))]
    libraries = [f"*/{name}" for name in names if ".so" in name]
    if libraries and shutil.which("dpkg-query"):
        found = subprocess.run(["dpkg-query", "-S", *libraries], capture_output=True, text=True)
        for package in sorted({line.split(":")[0] for line in found.stdout.splitlines()}):
            if (notice := Path("/usr/share/doc", package, "copyright")).exists():
                yield package, _read(notice)


def _read(path: Path) -> str:
    return path.read_text(encoding="utf-8", errors="replace")
