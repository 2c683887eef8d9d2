"""Where the program keeps its own files. FEWPOINT_HOME moves them all, for a portable install."""

import os
from pathlib import Path
from typing import Literal

import platformdirs

from resources.about import NAME


def user_folder(kind: Literal["cache", "config", "log", "state"]) -> Path:
    """The folder for one kind of file. It may not exist yet."""
    if home := os.environ.get("FEWPOINT_HOME"):
        return Path(home) / kind
    folders = platformdirs.PlatformDirs(NAME, appauthor=False)
    return Path(getattr(folders, f"user_{kind}_dir"))
