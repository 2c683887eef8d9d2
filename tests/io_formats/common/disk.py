"""A real failure of the disk, which libraries meet in their own way."""

import contextlib

import pytest

needs_full_disk = pytest.mark.only_on(
    "linux", "darwin", reason="Windows has no limit on file sizes to stand for a full disk"
)


@contextlib.contextmanager
def full_disk(room):
    """No file can grow beyond `room` bytes."""
    import resource

    usual = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (room, usual[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, usual)


def contents(folder):
    """Every file below a folder, hidden or not, with its bytes."""
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}
