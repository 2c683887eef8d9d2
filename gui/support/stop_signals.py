"""Ending the window on Ctrl+C or a request to terminate, once no file is half written."""

import signal
import socket
from collections.abc import Callable

from PySide6.QtCore import QObject, QSocketNotifier

from io_formats.common.termination import STOP_SIGNALS


class StopSignals(QObject):
    """Calls `before_stopping` from the event loop, and then lets the signal end the process."""

    def __init__(self, parent: QObject, before_stopping: Callable[[], None]) -> None:
        super().__init__(parent)
        self._before_stopping = before_stopping
        # Python runs no handler while Qt waits for events, but it writes the signal to a socket.
        self._receiver, self._sender = socket.socketpair()
        self._sender.setblocking(False)
        signal.set_wakeup_fd(self._sender.fileno())
        notifier = QSocketNotifier(self._receiver.fileno(), QSocketNotifier.Type.Read, self)
        notifier.activated.connect(self._stop)
        for number in STOP_SIGNALS:
            if signal.getsignal(number) != signal.SIG_IGN:
                signal.signal(number, lambda *_: None)

    def _stop(self) -> None:
        (number,) = self._receiver.recv(1)
        if number in STOP_SIGNALS:
            signal.signal(number, signal.SIG_DFL)  # so that a second request does not wait
            self._before_stopping()
            signal.raise_signal(number)
