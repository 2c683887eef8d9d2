"""Facts about a file that Windows gives only through a handle, and so not to `os.stat`."""

import contextlib
import os
import sys
from collections.abc import Iterator
from pathlib import Path

if sys.platform == "win32":
    import ctypes
    from ctypes import wintypes

    _READ_ATTRIBUTES, _DELETE = 0x80, 0x10000
    _SHARE_ALL, _OPEN_EXISTING, _FILE_BASIC_INFO = 7, 3, 0
    _SHARING_VIOLATION = 32
    # FAT and exFAT, which are usual on external disks, store no change time.
    _WITH_CHANGE_TIME = ("NTFS", "ReFS")

    _kernel = ctypes.WinDLL("kernel32", use_last_error=True)
    _kernel.CreateFileW.restype = wintypes.HANDLE

    class _BasicInfo(ctypes.Structure):
        _fields_ = (
            *((time, ctypes.c_int64) for time in ("creation", "access", "write", "change")),
            ("attributes", wintypes.DWORD),
        )

    @contextlib.contextmanager
    def _handle(path: Path, access: int) -> Iterator[wintypes.HANDLE]:
        number = _kernel.CreateFileW(str(path), access, _SHARE_ALL, None, _OPEN_EXISTING, 0, None)
        if number == wintypes.HANDLE(-1).value:
            raise ctypes.WinError(ctypes.get_last_error())
        try:
            yield wintypes.HANDLE(number)
        finally:
            _kernel.CloseHandle(wintypes.HANDLE(number))

    def _file_system(handle: wintypes.HANDLE) -> str:
        name = ctypes.create_unicode_buffer(wintypes.MAX_PATH + 1)
        _kernel.GetVolumeInformationByHandleW(handle, None, 0, None, None, None, name, len(name))
        return name.value


def change_time(path: Path, status: os.stat_result) -> int | None:
    """A number that changes with every edit, also one that restores the modification time.

    None if the file system gives none. `status` is the file's `stat`.
    """
    if sys.platform == "win32":  # where `st_ctime` is the time of creation
        info = _BasicInfo()
        with contextlib.suppress(OSError), _handle(path, _READ_ATTRIBUTES) as handle:
            if _file_system(handle) in _WITH_CHANGE_TIME:
                answer = ctypes.byref(info), ctypes.sizeof(info)
                _kernel.GetFileInformationByHandleEx(handle, _FILE_BASIC_INFO, *answer)
        return info.change or None
    return status.st_ctime_ns


def is_held_open(path: Path) -> bool:
    """Whether a program has the file open in a way that forbids replacing it."""
    if sys.platform == "win32":
        try:
            with _handle(path, _DELETE):
                pass
        except OSError as error:
            return error.winerror == _SHARING_VIOLATION
    return False
