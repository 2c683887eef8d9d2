"""What goes into the packaged program, and what stays out. Used by `pyinstaller.spec`."""

import re
import subprocess
from pathlib import Path
from typing import Any, TypeAlias

Entry: TypeAlias = tuple[str, str, str]
"""PyInstaller's name in the bundle, source path and kind."""

TOUR = "tour"
"""The program that the shipping tests use to drive the window. It stays in the build folder."""

UNUSED_MODULES = [
    # May not be redistributed, or would put the whole program under the GPL.
    "lvpyio",
    "readline",
    # Optional to the libraries that import them, and present only in a developer's environment.
    *("IPython", "mypy", "pandas", "pkg_resources", "pygments", "pytest", "rich", "setuptools"),
    *("yaml", "tkinter", "pydoc_data", "sqlite3", "curses", "ssl"),
    *("defusedxml", "imagecodecs", "llvmlite", "lxml", "numba", "tifffile.zarr", "zarr"),
    # Parts of libraries that we do not use. `tests/test_bundle.py` checks that against our imports.
    *(f"scipy.{name}" for name in ("integrate", "interpolate", "optimize", "signal", "stats")),
    *(f"PySide6.Qt{name}" for name in ("DBus", "Network", "Qml", "Quick", "UiTools")),
    *(
        f"PIL.{name}"
        for name in ("_avif", "_imagingcms", "_imagingft", "_imagingtk", "_webp", "ImageQt")
    ),
    *("scipy.sparse.csgraph", "scipy.sparse.linalg", "scipy.fftpack"),
    *("pyqtgraph.examples", "pyqtgraph.opengl", "pyqtgraph.jupyter"),
]

_UNUSED_FILES = re.compile(
    "|".join(
        (
            r"PySide6/.*translations/",
            r"opengl32sw\.dll",
            r"plugins/(egldeviceintegrations|generic|networkinformation|tls|xcbglintegrations)/",
            r"plugins/platforms/(lib)?q(direct2d|eglfs|linuxfb|minimal|vkkhrdisplay|vnc)",
            r"plugins/platformthemes/libqgtk3",
            r"plugins/platforminputcontexts/.*virtualkeyboard",
            r"plugins/imageformats/(?!(lib)?q(svg|ico)\.)",
            r"mpl-data/(sample_data|images|plot_directive|fonts/afm)/",
            r"mpl-data/fonts/ttf/(STIX|cm|DejaVuSerif|DejaVuSansMono)",
            r"pyqtgraph/icons/peegee/",
            r"scipy/io/_fast_matrix_market/",
        )
    )
)
# Every Linux desktop has these, and its graphics drivers and fonts need its own versions.
_DESKTOP_LIBRARY = re.compile(
    r"lib(stdc\+\+|gcc_s|X11|X11-xcb|Xau|Xdmcp|bsd|md|fontconfig|freetype|brotli\w+|png16|glib-2.0"
    r"|gthread-2.0|pcre2-8|dbus-1|systemd|cap|gcrypt|gpg-error|lz4)\.so"
)
_LIBRARY = re.compile(r"lib[^/]*\.so[.\d]*$")


def data_files(root: Path) -> list[tuple[str, str]]:
    """The manual, and everything in `resources` that is not code."""
    resources = [
        (str(path), str(path.parent.relative_to(root)))
        for path in sorted((root / "resources").rglob("*"))
        if path.is_file() and path.suffix not in (".py", ".pyc")
    ]
    return [*resources, (str(root / "docs"), "resources/manual_pages")]


def trimmed(binaries: list[Entry], datas: list[Entry]) -> tuple[list[Entry], list[Entry]]:
    def used(entries: list[Entry]) -> list[Entry]:
        return [entry for entry in entries if not _UNUSED_FILES.search(Path(entry[0]).as_posix())]

    return used(binaries), used(datas)


def without_needless_libraries(
    binaries: list[Entry], datas: list[Entry]
) -> tuple[list[Entry], list[Entry]]:
    """Linux: less the desktop's own libraries, and those that only trimmed files loaded."""
    from PyInstaller.depend.bindepend import get_imports

    files = {source: Path(name).name for name, source, kind in binaries if kind != "SYMLINK"}
    libraries = {
        name
        for source, name in files.items()
        if _LIBRARY.match(name) and not re.search("/plugins/|libpython", source)
    }
    users = [source for source, name in files.items() if name not in libraries]
    # This gives all that a file loads, at any depth.
    loaded = {Path(needed).name for user in users for needed, _ in get_imports(user)}
    needless = (libraries - loaded) | set(filter(_DESKTOP_LIBRARY.match, libraries))

    def needed(entries: list[Entry]) -> list[Entry]:
        return [entry for entry in entries if Path(entry[0]).name not in needless]

    return needed(binaries), needed(datas)


def stripped(binaries: list[Entry], folder: Path) -> list[Entry]:
    """Linux: copies without debugging symbols, of those files that survive losing them."""
    result = []
    for name, source, kind in binaries:
        copy = folder / name
        copy.parent.mkdir(parents=True, exist_ok=True)
        # Stripping breaks some libraries that a wheel's maker has patched, such as OpenBLAS.
        steps = (["strip", "--strip-unneeded", "-o", str(copy), source], ["ldd", str(copy)])
        whole = kind != "SYMLINK" and all(map(_succeeds, steps))
        result.append((name, str(copy) if whole else source, kind))
    return result


def _succeeds(command: list[str]) -> bool:
    return subprocess.run(command, capture_output=True).returncode == 0


def windows_version(name: str, version: str, description: str) -> Any:
    """The details that Explorer shows of a program."""
    from PyInstaller.utils.win32 import versioninfo as info

    numbers = (*map(int, version.split(".")), 0)
    texts = {"ProductName": name, "FileDescription": name, "Comments": description}
    texts |= {"ProductVersion": version, "FileVersion": version}
    table = info.StringTable("040904B0", [info.StringStruct(*item) for item in texts.items()])
    english_in_unicode = info.VarStruct("Translation", [0x409, 1200])
    return info.VSVersionInfo(
        info.FixedFileInfo(filevers=numbers, prodvers=numbers),
        [info.StringFileInfo([table]), info.VarFileInfo([english_in_unicode])],
    )
