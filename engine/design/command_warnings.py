"""Whether the training commands can teach an estimator what the actuators do.

Each test compares the held-out errors of small regressions on the leading amplitudes.
"""

from collections.abc import Iterator

import numpy as np

from engine.base.arrays import Floats, Indices
from engine.base.notices import Notice
from engine.base.progress import Progress
from engine.data.snapshots import Snapshots
from engine.data.subsets import SnapshotSubset
from engine.design.case import Case
from engine.estimation.known_commands import KnownCommands
from engine.estimation.lags import advanced, ages, delayed, lagged
from engine.layout import Layout
from engine.pod.fluctuations import Fluctuations
from engine.settings.hyperparameters import Hyperparameters

_MODES, _FOLDS, _ROWS_AN_INPUT = 20, 5, 5
_MAX_SHIFT, _OWN_LAGS, _WINDOWS_TRIED = 20, 4, 20
# A command is a function of the flow if that leaves less than this fraction of its variance, and
# of what its own past does not predict. A slow command shows in the flow, but only afterwards.
_LEFT_BY_FLOW, _LEFT_OF_NEWS = 0.1, 0.7
_NO_NEWS, _LEFT_BY_OTHERS, _LEFT_TO_JUDGE = 1e-3, 0.02, 0.3
# What its own past does not predict, in all. One step from end to end counts about 4.
_SLOW, _LEAST_NEWS = 0.1, 100.0
# In standard deviations of what chance explains, over all shifts and amplitudes.
_SIGNIFICANT = 5.0
_CLEARLY_BETTER = 1.5
# A run is judged alone if the best run's effect would stand out this many times in it.
_SURELY_SEEN = 4.0


def command_warnings(
    case: Case, hyperparameters: Hyperparameters, sensors: Indices, progress: Progress
) -> Iterator[Notice]:
    training, commands = case.training, case.snapshots.commands
    if commands is None or (known := KnownCommands.of(training.subset)) is None:
        return
    modes = hyperparameters.modes
    states = training.amplitudes(modes, progress)[:, :_MODES]
    if training.target is not training:
        states = np.hstack([states, training.target.amplitudes(modes, progress)[:, :_MODES]])
    states = _standard(np.nan_to_num(states))
    data, latency = training.data(progress), hyperparameters.latency
    flow = np.hstack([states, _standard(data.readings(sensors))])
    for index, (column, command) in enumerate(zip(commands.columns, known.standard.T, strict=True)):
        subject, others = f"The command '{column.name}'", np.delete(known.standard, index, axis=1)
        if not command.any():
            yield Notice(
                "constant-command",
                f"{subject} is constant, so the estimator cannot learn what it does, and ignores "
                "it. Record with commands that vary, such as random steps.",
            )
        elif cause := _lack_of_excitation(command[:, None], flow, latency, data, progress):
            yield Notice(
                "no-excitation",
                f"{subject} {cause}. Its effect cannot then be told from the flow's own motion, "
                "so the error will be higher under other commands, and a loop may be unstable. "
                "Record with added random dither.",
            )
        elif np.square(_misses(others, command[:, None])).mean() < _LEFT_BY_OTHERS:
            yield Notice(
                "no-excitation",
                f"{subject} moves together with the others, so their effects cannot be told "
                "apart. Give each its own random steps, or treat them as one command.",
            )
        else:
            yield from _effect_warnings(subject, command, states, training.subset, case.snapshots)


def checked_command_warnings(
    layout: Layout, states: Floats, subset: SnapshotSubset, snapshots: Snapshots
) -> Iterator[Notice]:
    """Whether the commands of a check seem to belong to its snapshots, whose `states` are given."""
    states, commands = _standard(np.nan_to_num(states[:, :_MODES])), subset.commands
    if commands is None or len(commands) < _ROWS_AN_INPUT * _MODES:
        return
    for column, command in zip(
        layout.commands, _standard(commands - commands.mean(axis=0)).T, strict=True
    ):
        # A controller's commands, or slow ones, are in the states already, and so seem idle.
        inputs = np.hstack([states, delayed(command[:, None], subset.run_lengths, 1)])
        if np.square(_misses(inputs, command[:, None])).mean() > _LEFT_TO_JUDGE:
            subject = f"The command '{column.name}'"
            yield from _effect_warnings(subject, command, states, subset, snapshots)


def _lack_of_excitation(
    command: Floats, flow: Floats, latency: int, data: Fluctuations, progress: Progress
) -> str | None:
    lengths = data.subset.run_lengths
    age, lags = ages(lengths), sorted({0, *range(latency, latency + 3)})
    rows = age >= _OWN_LAGS + latency
    own = lagged(command, age, range(1, _OWN_LAGS + 1))[rows, :, 0]
    room = len(own) // (_ROWS_AN_INPUT * len(lags))
    if not room:
        return None

    def with_past(values: Floats) -> Floats:
        return np.hstack([own, lagged(values[:, :room], age, lags)[rows].reshape(len(own), -1)])

    if (news := np.square(_misses(own, command[rows])).mean()) < _NO_NEWS:
        return "holds only one or two frequencies"
    if news < _SLOW and news * len(own) < _LEAST_NEWS:
        return "changes too seldom or too slowly"
    misses = np.zeros_like(command)
    misses[rows] = _misses(with_past(flow), command[rows])
    if np.square(misses[rows]).mean() > _LEFT_OF_NEWS * news:
        return None
    # The controller also followed the noise of its own windows, which no mode holds.
    products = data.project(advanced(misses, lengths, latency), progress, "Checking the commands")
    likely = np.argsort(-np.square(products[0]).sum(axis=1))[:_WINDOWS_TRIED]
    flow = np.hstack([flow, _standard(data.readings(likely[data.in_field[likely]]))])
    if np.square(_misses(with_past(flow), command[rows])).mean() > _LEFT_BY_FLOW:
        return None
    return "is nearly a function of past readings, as in a closed loop or if its table is late"


def _effect_warnings(
    subject: str, command: Floats, states: Floats, subset: SnapshotSubset, snapshots: Snapshots
) -> Iterator[Notice]:
    """For all runs together or, if they pass, for each. Their tables may have been mixed up."""
    if doubt := _doubt(subject, _effects(command, states, subset.run_lengths)):
        yield doubt
        return
    runs = {
        number: (
            _effects(command[rows], states[rows], run.run_lengths),
            command[rows].var() * len(run),
        )
        for number, rows, run in subset.by_run()
        if np.ptp(command[rows]) and not rows.all()
    }
    strength = max(
        (np.nan_to_num(effects.max()) / size for effects, size in runs.values()), default=0.0
    )
    for number, (effects, size) in runs.items():
        name = snapshots.run_names[number - 1]
        if strength * size > _SURELY_SEEN:
            yield from filter(None, [_doubt(f"{subject} of {name}", effects)])


def _effects(command: Floats, states: Floats, lengths: tuple[int, ...]) -> Floats:
    """What the command adds to a linear prediction of the next state, at each shift.

    It is in units of the most that chance explains, and NaN if the snapshots are too few.
    """
    later, column = np.flatnonzero(ages(lengths)), command[:, None] - command.mean()
    shifts, states = range(-_MAX_SHIFT, _MAX_SHIFT + 1), states[:, : len(later) // _ROWS_AN_INPUT]
    if not states.size:
        return np.full(len(shifts), np.nan)
    moved = [
        advanced(column, lengths, s) if s > 0 else delayed(column, lengths, -s) for s in shifts
    ]
    before = np.linalg.qr(np.column_stack([np.ones(len(later)), states[later - 1]]))[0]
    misses, news = (
        e - before @ (before.T @ e) for e in (states[later], np.hstack(moved)[later - 1])
    )
    directions, sizes, _ = np.linalg.svd(misses, full_matrices=False)
    directions = directions[:, sizes > 1e-9 * sizes[0]]
    fractions = np.square(directions.T @ _standard(news)).sum(axis=0) / len(later)
    # As signal to noise, which by chance is a chi-square with a degree for each direction.
    effects, count = len(later) * fractions / np.maximum(1 - fractions, 1e-9), directions.shape[1]
    return np.asarray(effects / (count + _SIGNIFICANT * np.sqrt(2 * count) + _SIGNIFICANT))


def _doubt(subject: str, effects: Floats) -> Notice | None:
    if effects.max() < 1:
        return Notice(
            "idle-command",
            f"{subject} explains nothing of the flow. Check that it is of these snapshots and "
            "starts with them, or record with stronger commands.",
        )
    if not effects.max() > _CLEARLY_BETTER * effects[_MAX_SHIFT]:
        return None
    shift = int(effects.argmax()) - _MAX_SHIFT
    cause = "the table starts too early" if shift > 0 else "it starts too late, or acts slowly"
    return Notice(
        "shifted-command",
        f"{subject} seems shifted against the snapshots: the change after snapshot k follows "
        f"row k {'+-'[shift < 0]} {abs(shift)} best, so {cause}. Row k must act between "
        "snapshots k and k + 1, as it will on the rig.",
    )


def _misses(inputs: Floats, wanted: Floats) -> Floats:
    """Of a regression, on held-out rows."""
    inputs = np.column_stack([inputs, np.ones(len(inputs))])
    gram, cross, misses = inputs.T @ inputs, inputs.T @ wanted, wanted.copy()
    gram += 1e-6 * len(inputs) * np.eye(len(gram))
    for rows in np.array_split(np.arange(len(inputs)), _FOLDS):
        held = inputs[rows]
        misses[rows] -= held @ np.linalg.solve(gram - held.T @ held, cross - held.T @ wanted[rows])
    return misses


def _standard(values: Floats) -> Floats:
    rms = np.sqrt(np.square(values).mean(axis=0))
    return np.asarray(values / np.where(rms > 0, rms, 1.0))
