"""What a command prints when it has no console, as in `fewpoint-window.exe` and `pythonw.exe`."""

import contextlib
import io
import os
import sys
from collections.abc import Iterator


@contextlib.contextmanager
def transcript_without_console() -> Iterator[None]:
    """Collect what has no stream to go to, and then show it as a text file.

    Unlike a message box, that does not hold up a script which waits for the exit status.
    """
    missing = [name for name in ("stdout", "stderr") if getattr(sys, name) is None]
    # On other systems, one missing stream was closed by the caller, which is an error.
    if sys.platform != "win32" and len(missing) == 1:
        missing = []
    transcript = io.StringIO()
    for name in missing:
        setattr(sys, name, transcript)
    try:
        yield
    finally:
        for name in missing:
            setattr(sys, name, None)
        if text := transcript.getvalue():
            _show(text)


def _show(text: str) -> None:
    from io_formats.common.user_folders import user_folder

    path = user_folder("log") / "last-command.txt"
    with contextlib.suppress(OSError):  # the exit status still tells
        path.parent.mkdir(parents=True, exist_ok=True)
        # The byte-order mark is for older versions of Notepad.
        path.write_text(text, encoding="utf-8-sig", errors="backslashreplace")
        if sys.platform == "win32":
            os.startfile(path)
