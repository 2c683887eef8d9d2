from itertools import groupby

import numpy as np
import pytest

from engine.base.progress import Step
from engine.base.time_left import TimeLeft

SECONDS_IN = {"s": 1, "min": 60, "h": 3600}


def words_for(times, fractions, stages=None):
    time_left = TimeLeft(iter(times).__next__)
    stages = stages or ["Reading"] * len(times)
    return [time_left.after(Step(s, done, 1)) for s, done in zip(stages, fractions, strict=True)]


def seconds(words):
    _, number, unit, *rest = words.split()
    assert rest == ["left", "in", "this", "stage"]
    return float(number) * SECONDS_IN[unit]


@pytest.mark.parametrize("duration", [12, 100, 1500, 20_000])
def test_even_work_counts_down_in_round_steps_near_the_true_time(duration):
    times = np.linspace(0, duration, 2001)
    words = words_for(times, times / duration)
    for time, said in zip(times[:-1], words, strict=False):
        if time < max(2, 0.02 * duration):
            assert not said
        elif time > 2.2 + 0.02 * duration:
            assert seconds(said) == pytest.approx(duration - time, rel=0.4, abs=5)
    shown = [seconds(said) for said, _ in groupby(filter(None, words))]
    assert shown == sorted(shown, reverse=True) and len(shown) < 45


def test_the_words_suit_the_length():
    for left, said in {3: "5 s", 43: "40 s", 200: "3 min", 1400: "25 min", 5000: "1.5 h"}.items():
        times = np.array([0, 4, 9, 100]) * left / 100
        assert words_for(times, times / (2 * left))[-1].startswith(f"about {said} ")


def test_work_in_fits_and_starts_is_steady_too():
    times = np.arange(0, 120, 0.2)
    done = np.cumsum(np.random.default_rng(0).exponential(size=len(times)))
    words = words_for(times, done / done[-1])
    assert all(words[100:-1])
    shown = [seconds(said) for said in words[100:-1]]
    assert shown == sorted(shown, reverse=True)


@pytest.mark.parametrize(
    "fraction_at",
    [lambda t: 0 * t, lambda t: np.minimum(t, 0.9), lambda t: np.minimum(t, 1), lambda t: t / 1e4],
    ids=["no advance", "a jump and a stall", "done but still at work", "too little advance"],
)
def test_no_time_is_given_without_enough_to_go_on(fraction_at):
    times = np.arange(0, 30, 0.2)
    assert not any(words_for(times, fraction_at(times)))


def test_a_stall_takes_the_time_back():
    times = np.arange(0, 30, 0.2)
    words = words_for(times, np.minimum(times, 10) / 20)
    assert seconds(words[50]) == 10 and not any(words[90:])


def test_a_long_silence_is_no_guide():
    assert not any(words_for([0, 60], [0, 0.5]))


@pytest.mark.parametrize(("stage", "start"), [("Scoring", 0.6), ("Reading", 0)])
def test_another_stage_or_another_pass_starts_afresh(stage, start):
    times = np.arange(0, 20, 0.25)
    fractions = [*(times[:40] / 20), *(start + times[:40] / 100)]
    words = words_for(times, fractions, ["Reading"] * 40 + [stage] * 40)
    assert words[39] and not any(words[40:48])
    assert seconds(words[-1]) == pytest.approx(100 * (1 - fractions[-1]), rel=0.4)
