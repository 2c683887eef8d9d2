"""Ctrl+C and the other requests to stop, handled so that files can be cleaned up first."""

import contextlib
import signal
import threading
from collections.abc import Callable, Iterable, Iterator

STOP_SIGNALS: tuple[signal.Signals, ...] = tuple(
    getattr(signal, name)
    for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")
    if hasattr(signal, name)
)


def cleanup_before_stopping() -> contextlib.AbstractContextManager[None]:
    """Let `finally` clauses inside the block run before a signal stops the program.

    A signal that the program ignores, or has its own handler for, is left alone.
    """

    def unwind(number: int) -> None:
        raise SystemExit(128 + number)

    defaults = (signal.SIG_DFL, signal.default_int_handler)
    return _intercepted([n for n in STOP_SIGNALS if signal.getsignal(n) in defaults], unwind)


def uninterrupted() -> contextlib.AbstractContextManager[None]:
    """Hold back the signals that stop the program until the block has ended."""
    numbers = [n for n in STOP_SIGNALS if signal.getsignal(n) not in (signal.SIG_IGN, None)]
    return _intercepted(numbers, lambda _: None)


@contextlib.contextmanager
def _intercepted(numbers: Iterable[signal.Signals], react: Callable[[int], None]) -> Iterator[None]:
    """Call `react` on each signal, and pass the first one to its usual handler afterwards."""
    if threading.current_thread() is not threading.main_thread():
        yield  # Python runs signal handlers in the main thread only
        return
    received: list[int] = []

    def handle(number: int, _: object) -> None:
        received.append(number)
        react(number)

    usual = {number: signal.signal(number, handle) for number in numbers}
    try:
        yield
    finally:
        for number, handler in usual.items():
            signal.signal(number, handler)
        if received:
            signal.raise_signal(received[0])
