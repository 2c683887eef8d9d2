"""A layout's errors on each of several runs."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from engine.base.arrays import Indices
from engine.base.progress import Progress
from engine.data.statistics import run_means
from engine.data.subsets import SnapshotSubset
from engine.design.case import Case
from engine.evaluation.outcome import Outcome
from engine.evaluation.quality import RunError
from engine.layout import Layout
from engine.pod.errors import Errors, finite_or_none
from engine.settings.runs import of_run, runs_of
from engine.settings.settings import Settings


def run_errors(
    case: Case, trained: Outcome, folds: Sequence[Outcome], progress: Progress
) -> tuple[RunError, ...]:
    """For each run that has chosen snapshots, also an excluded one. Empty with one run."""
    runs = runs_of(case.snapshots, case.settings)
    if len(runs) < 2:
        return ()
    numbers, means = case.training.subset.run_numbers, case.run_means(progress)
    training, unseen, within = _by_run(numbers, [trained.errors]), {}, {}
    if folds:
        unseen = _by_run(numbers, [fold.errors for fold in folds])
        means = means or run_means(case.training.target.subset, progress)
        within = _by_run(numbers, [fold.errors_within_runs(means, progress) for fold in folds])
    for number, error, own in _on_excluded_runs(case, trained, progress):
        unseen[number], within[number] = finite_or_none(error.mean), finite_or_none(own.mean)
    return tuple(
        RunError(
            run.name,
            training.get(run.number),
            unseen.get(run.number),
            run.number,
            run.condition,
            run.included,
            within.get(run.number),
        )
        for run in runs
        if run.number in training or run.number in unseen
    )


def labelled(layout: Layout, settings: Settings) -> tuple[RunError, ...]:
    """The layout's errors of runs, with the names and conditions of other settings."""

    def relabelled(run: RunError, number: int) -> RunError:
        name = of_run(settings.run_names, number) or of_run(layout.source.names, number)
        return replace(run, name=name or run.name, condition=of_run(settings.conditions, number))

    errors = layout.quality.run_errors
    return tuple(relabelled(run, run.number) if run.number else run for run in errors)


def _by_run(numbers: Indices, parts: Sequence[Errors]) -> dict[int, float | None]:
    errors = Errors.joined(parts)

    def on_run(number: int) -> float | None:
        return finite_or_none(errors.map(lambda values: values[numbers == number]).mean)

    return {number: on_run(number) for number in np.unique(numbers).tolist()}


def _on_excluded_runs(
    case: Case, trained: Outcome, progress: Progress
) -> Iterator[tuple[int, Errors, Errors]]:
    """Each one's number, the layout's errors on it, and those within the run."""
    settings, memory = case.settings, case.training.subset.memory
    chosen = SnapshotSubset.of(case.snapshots, case.components, settings.snapshots, memory)
    for number, _, run in chosen.by_run():
        if number in settings.exclude_runs:
            scorer = replace(trained.trial, test=run).scorer(progress)
            errors = scorer.errors(trained.model.estimates(run), progress)
            means = run_means(case.training.target.subset.like(run), progress)
            yield number, errors, scorer.within_runs(errors, means, progress)
