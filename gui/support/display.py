"""Advice for a computer on which no window can open. Nothing here imports Qt."""

import ctypes
import os
import re
import sys
from pathlib import Path

_WITHOUT_A_WINDOW = (
    "The commands work without a window, for instance:\n"
    "  fewpoint design example --sensors 20 -o layout.json"
)
_DEBIAN_PACKAGES = (
    "libegl1 libgl1 libdbus-1-3 libfontconfig1 libglib2.0-0 libxkbcommon-x11-0 libxcb-cursor0 "
    "libxcb-icccm4 libxcb-image0 libxcb-keysyms1 libxcb-render-util0 libxcb-shape0 "
    "fonts-dejavu-core"
)
_FEDORA_PACKAGES = (
    "mesa-libEGL mesa-libGL libxkbcommon-x11 xcb-util-cursor xcb-util-wm xcb-util-keysyms"
)


def _needs_display_server() -> bool:
    return sys.platform not in ("win32", "darwin")


def no_display() -> str | None:
    """What to do if it is clear, before Qt is tried, that there is no screen."""
    chosen = any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")))
    if chosen or not _needs_display_server():
        return None
    return (
        "There is no display to open the window on. Start Fewpoint from a desktop, or connect "
        f"with 'ssh -X'.\n{_WITHOUT_A_WINDOW}"
    )


def missing_library(cause: str) -> str:
    """What to do when Qt itself cannot be loaded."""
    if not _needs_display_server() or not re.search(r"\.so\b", cause):
        remedy = "Install Fewpoint again, in a new environment."
    else:
        remedy = (
            "Install the system libraries that Qt needs. On Debian or Ubuntu:\n"
            f"  sudo apt install {_DEBIAN_PACKAGES}\n"
            f"On Fedora:\n  sudo dnf install {_FEDORA_PACKAGES}"
        )
    return f"The window cannot open: {cause}.\n{remedy}\n{_WITHOUT_A_WINDOW}"


def platform_failure(plugins: Path) -> str:
    """What to do when Qt has loaded, but could not reach the screen through `plugins`."""
    if not _needs_display_server():
        return missing_library("Qt's platform plugin did not start")
    try:
        ctypes.CDLL(str(plugins / "platforms" / "libqxcb.so"))
    except OSError as error:
        return missing_library(str(error))
    names = ("QT_QPA_PLATFORM", "DISPLAY", "WAYLAND_DISPLAY")
    tried = ", ".join(f"{name}={os.environ[name]}" for name in names if name in os.environ)
    return (
        f"The window cannot open, because the display could not be reached ({tried}). Start "
        f"Fewpoint from a desktop, or connect with 'ssh -X'.\n{_WITHOUT_A_WINDOW}"
    )


def show_advice(advice: str) -> None:
    """Print to standard error, or show a message box on Windows if there is no such stream."""
    if sys.stderr is not None:
        print(advice, file=sys.stderr, flush=True)
    elif sys.platform == "win32":
        ctypes.windll.user32.MessageBoxW(None, advice, "Fewpoint", 0x10)
