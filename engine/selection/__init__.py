"""The selectors. A new one is a module here and a line in `METHODS`."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from engine.base.arrays import Floats
from engine.base.errors import DataError, SettingsError
from engine.base.parallel import one_blas_thread
from engine.base.progress import Progress, silent
from engine.selection.methods import (
    bdg,
    convex,
    dg,
    gappy_e,
    qd,
    qr,
    random_points,
    regression,
    shortlist,
    swap,
)
from engine.selection.placement import Placement
from engine.selection.problem import Problem, Selection
from engine.settings.hyperparameters import Hyperparameters

# Products of six values of up to this size, or down to its inverse, stay within float64.
_SAFE_SCALE = 1e30


@dataclass(frozen=True)
class Method:
    title: str
    summary: str
    select: Callable[[Problem], Selection]
    nested: bool = True
    """The first k of p sensors are always its answer for k."""
    default_estimator: str = "ls"
    scalar_only: bool = False
    needs_snapshots: bool = False
    is_random: bool = False
    takes_cost: bool = True


def _regression(problem: Problem) -> Selection:
    return (shortlist if problem.hyperparameters.selection_lags else regression).select(problem)


METHODS: dict[str, Method] = {
    "qd": Method(
        "Hybrid determinant greedy",
        "The paper's method: each sensor adds most to the determinant. Fast, and the default.",
        qd.select,
    ),
    "dg": Method(
        "Determinant greedy",
        "The same sensors as qd, by the paper's slower recursion.",
        dg.select,
    ),
    "qr": Method(
        "Pivoted QR",
        "The earlier standard. Past the mode count it chooses on round-off; a baseline only.",
        qr.select,
        nested=False,
        scalar_only=True,
    ),
    "convex": Method(
        "Convex relaxation",
        "Weighs all points at once, then takes the heaviest. Strong with many sensors.",
        convex.select,
        nested=False,
        takes_cost=False,
    ),
    "random": Method(
        "Random",
        "Sensors drawn by lot, to show what choosing is worth.",
        random_points.select,
        is_random=True,
        takes_cost=False,
    ),
    "gappy-r": Method(
        "Gappy POD, random",
        "qd up to the mode count, then at random.",
        random_points.select_after_qd,
        is_random=True,
        takes_cost=False,
    ),
    "gappy-e": Method(
        "Gappy POD, eigenvector",
        "qd up to the mode count, then sensors that strengthen the weakest direction.",
        gappy_e.select,
        scalar_only=True,
    ),
    "qd-swap": Method(
        "Greedy with exchanges",
        "qd, then sensors are exchanged while the determinant grows.",
        swap.select,
        nested=False,
    ),
    "bdg": Method(
        "Bayesian determinant greedy",
        "Like qd, but knows the modes' sizes and avoids points where the dropped modes are loud.",
        bdg.select,
        default_estimator="ridge",
        needs_snapshots=True,
    ),
    "regression": Method(
        "Greedy regression",
        "Each sensor most lowers the error of the ridge estimate. Gains from many modes.",
        _regression,
        default_estimator="ridge",
        needs_snapshots=True,
    ),
}


def method_named(name: str) -> Method:
    if name not in METHODS:
        raise SettingsError(f"There is no method '{name}'. Choose from {', '.join(METHODS)}.")
    return METHODS[name]


def objection(name: str, components: int, has_cost: bool) -> str | None:
    """Why a method cannot serve such a design, if it cannot."""
    method = method_named(name)
    if method.scalar_only and components > 1:
        return f"The method {name} is defined for scalar sensors only. Choose one component."
    if has_cost and not method.takes_cost:
        return f"The method {name} is not greedy throughout, so it cannot weigh a cost map."
    return None


def run(problem: Problem) -> Selection:
    """Solve a problem by the method that its recipe names."""
    name, modes = problem.hyperparameters.method, problem.modes
    if reason := objection(name, modes.shape[1], problem.placement.discount is not None):
        raise SettingsError(reason)
    if METHODS[name].needs_snapshots and problem.training is None:
        raise SettingsError(f"The method {name} needs the snapshots, not only their modes.")
    return METHODS[name].select(replace(problem, modes=_by_component(modes)))


@one_blas_thread()
def select_sensors(
    modes: ArrayLike, count: int, method: str = "qd", *, seed: int = 0, progress: Progress = silent
) -> Selection:
    """Choose `count` points from modes of shape (n, r), or (n, s, r) for sensors of s components.

    The result's `indices` are zero-based points in rank order. Every method that needs only the
    modes is served; `seed` is for the random ones.
    """
    blocks = _checked(np.asarray(modes))
    if isinstance(count, bool) or not isinstance(count, int | np.integer) or count < 1:
        raise SettingsError(f"The sensor count must be a whole number from 1 up, not {count!r}.")
    hyperparameters = Hyperparameters(method, modes=blocks.shape[2], seed=seed)
    return run(
        Problem(
            blocks, int(count), Placement.anywhere(len(blocks)), hyperparameters, None, progress
        )
    )


def _checked(modes: Floats) -> Floats:
    if modes.ndim not in (2, 3) or not modes.size or modes.dtype.kind not in "fiu":
        raise DataError(
            "Modes must be real numbers of shape (points, modes) or (points, components, modes), "
            f"not {modes.dtype} of shape {modes.shape}."
        )
    modes = modes.astype(np.float64, copy=False).reshape(len(modes), -1, modes.shape[-1])
    flat = modes.ravel(order="K")
    with np.errstate(over="ignore"):
        if _SAFE_SCALE**-2 < flat @ flat < _SAFE_SCALE**2:
            return modes
    largest = np.abs(flat).max()
    if not np.isfinite(largest):
        raise DataError("The modes hold NaN or infinite values. Leave out the invalid points.")
    if not largest:
        raise DataError("The modes are zero everywhere.")
    return modes / largest


def _by_component(modes: Floats) -> Floats:
    """The same modes, stored so that each component's are a matrix that BLAS can use."""
    if modes.shape[1] == 1 and (modes.flags.c_contiguous or modes.flags.f_contiguous):
        return modes
    return np.ascontiguousarray(modes.transpose(1, 2, 0)).transpose(2, 0, 1)
