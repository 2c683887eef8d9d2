"""The selection methods. A new one is a module in `methods` and a line in `METHODS`."""

import contextlib
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from engine.base.arrays import Floats
from engine.base.errors import SettingsError
from engine.selection.bands import within_bands
from engine.selection.methods import (
    bdg,
    convex,
    dg,
    eigenvalue_greedy,
    gappy_e,
    qd,
    qr,
    random_points,
    regression,
    shortlist,
    swap,
)
from engine.selection.placement import NoOpenPoint
from engine.selection.problem import Problem, Selection


@dataclass(frozen=True)
class Method:
    title: str
    summary: str
    select: Callable[[Problem], Selection]
    nested: bool = True
    """The first k of p sensors are its answer for k, unless the p had to be packed."""
    default_estimator: str = "ls"
    scalar_only: bool = False
    needs_snapshots: bool = False
    is_random: bool = False
    takes_cost: bool = True
    sees_target: bool = False
    """Whether it chooses for what is estimated, and not only for the field that is read."""


def _regression(problem: Problem) -> Selection:
    return (shortlist if problem.hyperparameters.selection_lags else regression).select(problem)


METHODS: dict[str, Method] = {
    "qd": Method(
        "QD (Saito et al.)",
        "Each sensor increases the determinant as much as possible. Fast, and the default.",
        qd.select,
    ),
    "dg": Method(
        "Determinant greedy",
        "The same sensors as qd, by the slower recursion of Saito et al.",
        dg.select,
    ),
    "qr": Method(
        "Pivoted QR",
        "A baseline only. With more sensors than modes, round-off decides its choice.",
        qr.select,
        nested=False,
        scalar_only=True,
    ),
    "convex": Method(
        "Convex relaxation",
        "Optimises a weight for each point, then takes the largest. Good with many sensors.",
        convex.select,
        nested=False,
        takes_cost=False,
    ),
    "random": Method(
        "Random",
        "Random sensors, as a baseline for the other methods.",
        random_points.select,
        is_random=True,
        takes_cost=False,
    ),
    "gappy-r": Method(
        "Gappy POD, random",
        "qd up to the number of modes, then random sensors.",
        random_points.select_after_qd,
        is_random=True,
        takes_cost=False,
    ),
    "gappy-e": Method(
        "Gappy POD, eigenvector",
        "qd up to the number of modes, then sensors that increase the smallest eigenvalue.",
        gappy_e.select,
        scalar_only=True,
    ),
    "a-greedy": Method(
        "A-optimal greedy",
        "Each sensor lowers the mean variance of the least-squares estimate as much as possible.",
        eigenvalue_greedy.select_a,
    ),
    "e-greedy": Method(
        "E-optimal greedy",
        "Each sensor makes the smallest eigenvalue as large as possible.",
        eigenvalue_greedy.select_e,
    ),
    "qd-swap": Method(
        "Greedy with exchanges",
        "qd, then sensors are exchanged while the determinant increases.",
        swap.select,
        nested=False,
    ),
    "bdg": Method(
        "Bayesian determinant greedy",
        "Uses the modes' variances. Avoids points where the truncated modes have high variance.",
        bdg.select,
        default_estimator="ridge",
        needs_snapshots=True,
    ),
    "regression": Method(
        "Greedy regression",
        "Each sensor reduces the ridge estimate's error as much as possible. Best with many modes.",
        _regression,
        default_estimator="ridge",
        sees_target=True,
        needs_snapshots=True,
    ),
}


def method_named(name: str) -> Method:
    if name not in METHODS:
        raise SettingsError(f"There is no method '{name}'. Choose from {', '.join(METHODS)}.")
    return METHODS[name]


def objection(name: str, components: int, has_cost: bool) -> str | None:
    """Why a method cannot be used with this many components or with a cost map, or None."""
    method = method_named(name)
    if method.scalar_only and components > 1:
        return f"The method {name} is defined for scalar sensors only. Choose one component."
    if has_cost and not method.takes_cost:
        return f"The method {name} is not greedy throughout, so it cannot use a cost map."
    return None


def run(problem: Problem) -> Selection:
    """Solve a problem by the method that its hyperparameters name.

    If the method's own choices leave no room for the last sensors, it chooses again, and this time
    keeps enough of a tight packing free.
    """
    name, modes = problem.hyperparameters.method, problem.modes
    if reason := objection(name, modes.shape[1], problem.placement.costs is not None):
        raise SettingsError(reason)
    if METHODS[name].needs_snapshots and problem.training is None:
        raise SettingsError(f"The method {name} needs the snapshots, not only their modes.")
    select = METHODS[name].select
    if not METHODS[name].needs_snapshots:
        problem = replace(problem, modes=_by_component(modes))
    problem = replace(problem, placement=within_bands(problem))
    with contextlib.suppress(NoOpenPoint):
        return select(problem)
    placement = problem.placement
    placement.require_packing(problem.count)
    packed = replace(placement, reserved=tuple(placement.packing.tolist()))
    return replace(select(replace(problem, placement=packed)), nested_from=problem.count)


def _by_component(modes: Floats) -> Floats:
    """The same modes, stored so that each component's are a matrix that BLAS can use."""
    if modes.shape[1] == 1 and (modes.flags.c_contiguous or modes.flags.f_contiguous):
        return modes
    return np.ascontiguousarray(modes.transpose(1, 2, 0)).transpose(2, 0, 1)
