"""The memory budget: its default, and how sizes are read and written."""

import ctypes
import os
import re
import sys

from engine.base.errors import SettingsError

_UNITS = {"kb": 10**3, "mb": 10**6, "gb": 10**9, "tb": 10**12}
_UNITS |= {"kib": 2**10, "mib": 2**20, "gib": 2**30, "tib": 2**40}


def default_budget() -> int:
    """Half of the machine's memory, in bytes."""
    if sys.platform == "win32":
        kibibytes = ctypes.c_ulonglong(8 * 2**20)
        ctypes.windll.kernel32.GetPhysicallyInstalledSystemMemory(ctypes.byref(kibibytes))
        return kibibytes.value * 1024 // 2
    return os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") // 2


def parse_size(text: str) -> int:
    """Bytes from text such as `2GB`, `500M` or `1.5 GiB`. A bare number is in GB."""
    match = re.fullmatch(r"(\d{1,12}(?:\.\d*)?)\s*([kmgt]i?)?(?(2)b?)", text.strip().lower())
    if not match or not float(match[1]):
        raise SettingsError(f"'{text}' is not a memory size such as 2GB or 500MB.")
    return int(float(match[1]) * _UNITS[f"{match[2] or 'g'}b"])


def format_size(size: float) -> str:
    return f"{size / 1e9:,.1f} GB" if size >= 1e9 else f"{max(size / 1e6, 1):.0f} MB"


def require_memory(needed: int, budget: int, job: str) -> None:
    """Refuse a job before it starts if it needs more memory than the budget."""
    if needed > budget:
        raise SettingsError(
            f"{job} needs about {format_size(needed)} of memory, "
            f"but the budget is {format_size(budget)}. Raise the memory budget or ask for less."
        )
