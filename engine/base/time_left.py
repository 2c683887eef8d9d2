"""How long the present stage of long work will still take, for the window and the terminal."""

import bisect
import time
from collections.abc import Callable

from engine.base.progress import Step

# No time is given before a stage has run this many seconds, and has advanced by this fraction.
_MIN_SECONDS, _MIN_ADVANCE = 2.0, 0.02
# The ratio of the speeds in the two halves of the time so far: to give a time, and to keep it.
_EVEN, _ERRATIC = 1.5, 3.0
# The time that is shown only counts down, while the estimate stays within this factor of it.
_SLACK = 1.35
_SECONDS_BETWEEN_SAMPLES = 0.1
_SHOWN_SECONDS = (5, 10, 15, 20, 30, 40, 50, 60, 90)
_MINUTE, _HOUR = 60, 3600


class TimeLeft:
    """Follows the steps of one piece of work.

    Later stages are not known in advance, so the time is always that of the present stage.
    It is given only while the stage advances evenly enough for its speed so far to say something.
    """

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock = clock
        self._last: Step | None = None
        self._samples: list[tuple[float, float]] = []  # the time and the fraction
        self._shown: int | None = None

    def after(self, step: Step) -> str:
        """Words such as "about 20 s left in this stage", or "" if the time is not known."""
        now, last, self._last = self._clock(), self._last, step
        if last is None or step.stage != last.stage or step.fraction < last.fraction:
            self._samples, self._shown = [(now, step.fraction)], None
        elif now - self._samples[-1][0] >= _SECONDS_BETWEEN_SAMPLES:
            self._samples.append((now, step.fraction))
            self._shown = self._steadied(self._estimate())
        return f"about {_in_words(self._shown)} left in this stage" if self._shown else ""

    def _estimate(self) -> float | None:
        """The seconds that are left at the mean speed so far. None if that is no guide."""
        (start, first), (now, fraction) = self._samples[0], self._samples[-1]
        if now - start < _MIN_SECONDS or fraction - first < _MIN_ADVANCE or fraction == 1:
            return None
        middle, halfway = self._samples[bisect.bisect(self._samples, ((start + now) / 2,)) - 1]
        if middle == start:
            return None
        speeds = (halfway - first) / (middle - start), (fraction - halfway) / (now - middle)
        if max(speeds) > (_ERRATIC if self._shown else _EVEN) * min(speeds):
            return None
        return (1 - fraction) * (now - start) / (fraction - first)

    def _steadied(self, seconds: float | None) -> int | None:
        if seconds is None:
            return None
        shown, rounded = self._shown, _rounded(seconds)
        if shown and shown / _SLACK <= seconds <= shown * _SLACK:
            return rounded if seconds <= rounded < shown else shown
        return rounded


def _rounded(seconds: float) -> int:
    """To a step that grows with the time, because so does its uncertainty."""
    if seconds < 1.75 * _MINUTE:
        return min(_SHOWN_SECONDS, key=lambda shown: abs(shown - seconds))
    minutes = 1 if seconds < 10 * _MINUTE else 5 if seconds < _HOUR else 30
    return minutes * _MINUTE * round(seconds / (minutes * _MINUTE))


def _in_words(seconds: int) -> str:
    if seconds < 2 * _MINUTE:
        return f"{seconds} s"
    return f"{seconds // _MINUTE} min" if seconds < _HOUR else f"{seconds / _HOUR:g} h"
