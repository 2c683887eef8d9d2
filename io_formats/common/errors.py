"""Errors in files."""

from pathlib import Path

from engine.base.errors import FewpointError
from io_formats.common.windows.long_paths import without_prefix


class FileError(FewpointError):
    """A file or folder that cannot be read or written, and why."""

    def __init__(self, path: Path | str, cause: str) -> None:
        super().__init__(f"{without_prefix(path)}: {cause}")
        self.path = Path(path)
        self.cause = cause
