"""Results on standard output; progress, warnings and errors on standard error."""

import contextlib
import errno
import io
import json
import os
import re
import sys
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any, TextIO

if TYPE_CHECKING:
    from engine.base.progress import Progress, Step

_BAR_LENGTH = 1000
# Names and units come from users' files, and must not be able to drive the terminal.
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


class StreamError(Exception):
    """Standard output or standard error is closed or full."""


class _Bar:
    """One line with the current stage and its time left. It is cleared before any printing."""

    def __init__(self) -> None:
        self._bar: Any = None

    def show(self, step: "Step", time_left: str) -> None:
        if self._bar is None:
            from tqdm import tqdm

            self._bar = tqdm(
                desc=step.stage,
                total=_BAR_LENGTH,
                leave=False,
                miniters=0,
                dynamic_ncols=True,
                bar_format="{desc:<30} {percentage:3.0f} % |{bar}| {elapsed}{postfix}",
            )
        self._bar.set_description_str(step.stage, refresh=False)
        self._bar.set_postfix_str(time_left, refresh=False)
        self._bar.update(round(_BAR_LENGTH * step.fraction) - self._bar.n)

    def clear(self) -> None:
        if self._bar is not None:
            self._bar.close()
            self._bar = None


_bar = _Bar()


def prepare_streams() -> None:
    """A console's code page may lack a character of a name, which is no reason to fail."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


@contextlib.contextmanager
def progress_bar() -> "Iterator[Progress]":
    """Shows progress on a terminal, and nothing in a pipe or a log."""
    from engine.base.time_left import TimeLeft

    time_left = TimeLeft()

    def show(step: "Step") -> None:
        _bar.show(step, time_left.after(step))

    try:
        yield show if sys.stderr and sys.stderr.isatty() else lambda step: None
    finally:
        _bar.clear()


def say(text: str = "") -> None:
    _print(text, sys.stdout, "Standard output")


def warn(*notices: str) -> None:
    from fewpoint.remedies import as_flags, worded

    for notice in notices:
        _print(f"fewpoint: warning: {worded(notice, as_flags)}", sys.stderr, "Standard error")


def fail(text: str) -> None:
    with contextlib.suppress(StreamError):  # the exit status still tells
        _print(f"fewpoint: error: {text}", sys.stderr, "Standard error")


def _print(text: str, stream: TextIO | None, name: str) -> None:
    """Raises `StreamError`, unless the reader of a pipe, such as `head`, has all that it wants."""
    if stream is None or stream.closed:
        raise StreamError(f"{name} cannot be written: it is closed.")
    _bar.clear()
    try:
        print(_CONTROL.sub("?", text), file=stream, flush=True)
    except OSError as error:
        _discard_output(stream)
        # Windows reports a pipe without a reader as an invalid argument.
        if error.errno not in (errno.EPIPE, errno.EINVAL):
            raise StreamError(f"{name} cannot be written: {error.strerror}.") from error


def finish_streams() -> None:
    """Drop what a library could not print, for which Python would change the exit status."""
    for stream in (sys.stdout, sys.stderr):
        try:
            if stream is not None and not stream.closed:
                stream.flush()
        except OSError:
            _discard_output(stream)


def _discard_output(stream: TextIO) -> None:
    with contextlib.suppress(OSError), open(os.devnull, "wb") as nowhere:  # noqa: PTH123
        os.dup2(nowhere.fileno(), stream.fileno())


def print_json(document: object) -> None:
    from io_formats.common.plain_values import to_plain

    say(json.dumps(to_plain(document), indent=2, allow_nan=False))


def print_facts(facts: Sequence[tuple[str, str]]) -> None:
    width = max(len(label) for label, _ in facts) + 2
    for label, text in facts:
        say(f"{label:<{width}}{text}")


def print_table(heads: Sequence[str], rows: Sequence[Sequence[str]], left: int = 0) -> None:
    """Columns aligned right, except the first `left` of them."""
    widths = [max(map(len, column)) for column in zip(heads, *rows, strict=True)]
    for row in (heads, *rows):
        cells = zip(row, widths, strict=True)
        say("  ".join(c.ljust(w) if i < left else c.rjust(w) for i, (c, w) in enumerate(cells)))


def format_value(value: float | None, spread: float | None = None) -> str:
    """An error or a determinant, for a table."""
    if value is None:
        return "-"
    text = f"{value:.3f}" if abs(value) < 1e4 else f"{value:.3g}"
    return text if spread is None else f"{text} +/- {format_value(spread)}"
