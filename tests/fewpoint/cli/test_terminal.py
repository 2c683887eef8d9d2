import io
import sys
from functools import partial
from itertools import count

import tqdm

from engine.base import time_left
from engine.base.progress import Step
from fewpoint.cli import terminal


class Terminal(io.StringIO):
    def isatty(self):
        return True


def test_the_bar_gives_the_time_left_in_its_stage(monkeypatch):
    monkeypatch.setattr(sys, "stderr", stream := Terminal())
    monkeypatch.setattr(tqdm, "tqdm", partial(tqdm.tqdm, mininterval=0))
    monkeypatch.setattr(time_left, "TimeLeft", partial(time_left.TimeLeft, count().__next__))

    def line():
        return stream.getvalue().rsplit("\r", 1)[-1].strip()

    with terminal.progress_bar() as progress:
        for second in range(11):
            progress(Step("Reading", second, 40))
        assert line().endswith("about 30 s left in this stage")
        progress(Step("Scoring", 1, 2))
        assert line().startswith("Scoring") and "left" not in line()
