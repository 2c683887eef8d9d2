"""Errors in files."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from engine.base.errors import FewpointError
from engine.base.notices import Remedy
from io_formats.common.windows.long_paths import without_prefix


class FileError(FewpointError):
    """A file or folder that cannot be read or written, and why."""

    code = "bad-file"

    def __init__(self, path: Path | str, cause: str, remedy: Remedy | None = None) -> None:
        super().__init__(f"{without_prefix(path)}: {cause}", remedy)
        self.path = Path(path)
        self.cause = cause


@contextmanager
def about_file(path: Path | str, lead: str = "") -> Iterator[None]:
    """Name a file in the errors of work that does not know where its input came from."""
    try:
        yield
    except FileError:
        raise
    except FewpointError as error:
        raise FileError(path, f"{lead}{error}", error.remedy) from error
