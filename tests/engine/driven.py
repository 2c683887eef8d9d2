"""A small linear flow with two actuators, whose exact model is known."""

from functools import cache

import numpy as np

from engine.data.commands import Commands
from engine.data.source import Signal
from tests.engine.flows import snapshots_of

_RANDOM = np.random.default_rng(27)
MODES, POINTS = 6, 30
SHAPES = np.linalg.qr(_RANDOM.normal(size=(2 * POINTS, MODES)))[0]
A = 0.9 * np.linalg.qr(_RANDOM.normal(size=(MODES, MODES)))[0]
B = _RANDOM.normal(size=(MODES, 2)) * [1, 0.01]
NAMES = Signal("jet", "V"), Signal("flap", "mm")


def random_commands(count, seed=0):
    """Of very different sizes, and with means that are not zero."""
    return np.random.default_rng(seed + 100).normal([3, -50], [1, 100], (count, 2))


def flow(commands, seed=0, feedback=None, noise=0.05):
    """The values (m, n, 2). `feedback` (2, r) adds to `commands`, in place, before each acts."""
    random, a, values = np.random.default_rng(seed), np.zeros(MODES), []
    for command in commands:
        values.append(5 + SHAPES @ a + random.normal(0, noise, 2 * POINTS))
        command += 0 if feedback is None else feedback @ a
        a = A @ a + B @ (command - [3, -50]) + random.normal(0, 0.2, MODES)
    return np.reshape(values, (len(commands), POINTS, 2))


def with_commands(values, commands, **details):
    return snapshots_of(values, 6, **details).with_commands(Commands(commands, NAMES))


@cache
def driven(count=600, seed=0):
    commands = random_commands(count, seed)
    return with_commands(flow(commands, seed), commands)
