"""The names that a file cannot have on Windows."""

import re

_FORBIDDEN = re.compile(r'[<>:"|?*\x00-\x1f]')
_DEVICE = re.compile(r"(con|prn|aux|nul|conin\$|conout\$|(?:com|lpt)[1-9¹²³]) *(\.|$)", re.I)


def why_not_allowed(name: str) -> str | None:
    """Why Windows would refuse this name, or would not store a file under it. Else None."""
    if found := _FORBIDDEN.search(name):
        return f"Windows does not allow {found[0]!r} in a name"
    if found := _DEVICE.match(name):
        return f"Windows reserves the name {found[1].upper()} for a device"
    return None
