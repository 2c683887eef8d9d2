"""The studies of Saito et al. (arXiv:1911.08757), redone: tables printed, and plots saved.

The random-matrix study needs no data. The paper's airfoil and NOAA series are not distributed with
Fewpoint, so its PIV and sea-temperature studies run on whatever is given.
"""

import argparse
import time
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from engine import select_sensors
from engine.base.arrays import Floats
from engine.design.results import Comparison
from engine.selection.certificate import log_det
from engine.selection.methods.qr import MAX_POINTS
from engine.settings.settings import Settings
from engine.study import Study
from io_formats.campaign.loading import load
from io_formats.common.import_options import ImportOptions
from io_formats.writers import write_comparison

_POINTS, _MODES, _SENSORS = 2000, 10, 20
_METHODS = ("qd", "dg", "qr", "convex", "random")
_FIELD_METHODS = ("qd", "qr", "convex", "gappy-e", "gappy-r", "random")
_SHOWN = (5, 10, 12, 15, 20)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=200, help="random matrices; 0 for none")
    parser.add_argument("--piv", help="PIV snapshots, of which u is used, as in the paper")
    parser.add_argument("--sst", help="sea temperatures, such as sst.wkmean.1990-present.nc")
    parser.add_argument("--sst-mask", help="their land-sea mask, such as lsmask.nc")
    parser.add_argument("--out", type=Path, default=Path("build"), help="the folder for the plots")
    arguments = parser.parse_args()
    arguments.out.mkdir(parents=True, exist_ok=True)
    if arguments.trials:
        _report_random(*random_study(arguments.trials), arguments.out / "paper-random.png")
    if arguments.piv:
        study = Study(load([arguments.piv]))
        _report_field("PIV", _field_study(study, Settings(components=("u",))), arguments.out)
    if arguments.sst:
        study = Study(load([arguments.sst], ImportOptions(mask=arguments.sst_mask)))
        # The paper takes the first ten years of the weekly series.
        _report_field("SST", _field_study(study, Settings(snapshots=(0, 520, None))), arguments.out)


def random_study(trials: int) -> tuple[Floats, Floats]:
    """(methods, sensors): mean determinants and mean seconds, over Gaussian matrices."""
    determinants, seconds = np.zeros((2, len(_METHODS), _SENSORS))
    for seed in range(trials):
        modes = np.random.default_rng(seed).standard_normal((_POINTS, _MODES))
        for row, method in enumerate(_METHODS):
            count = _SENSORS
            while count:
                start = time.perf_counter()
                selection = select_sensors(modes, count, method, seed=seed)
                overhead = time.perf_counter() - start - selection.seconds[-1]
                for k in range(selection.nested_from, count + 1):
                    determinants[row, k - 1] += np.exp(log_det(modes[selection.indices[:k]]))
                    seconds[row, k - 1] += selection.seconds[k - 1] + overhead
                count = selection.nested_from - 1
    return determinants / trials, seconds / trials


def _field_study(study: Study, settings: Settings) -> Comparison:
    small = study.candidates(settings).sum() <= MAX_POINTS
    return study.compare(settings, [name for name in _FIELD_METHODS if small or name != "qr"])


def _report_random(determinants: Floats, seconds: Floats, path: Path) -> None:
    relative = determinants / determinants[_METHODS.index("qr")]
    _print_heads(f"Random matrices: mean determinant over that of qr; ms for {_SENSORS}")
    for name, ratios, times in zip(_METHODS, relative, seconds, strict=True):
        _print_row(name, [ratios[count - 1] for count in _SHOWN], times[-1])
    figure = Figure((10, 3.8), layout="constrained")
    titles = ("Mean determinant, relative to qr", "Time to select (ms)")
    for axes, title, table in zip(
        figure.subplots(1, 2), titles, (relative, 1e3 * seconds), strict=True
    ):
        for name, marker, line in zip(_METHODS, "oxs^v", table, strict=True):
            axes.plot(range(1, _SENSORS + 1), line, marker=marker, markersize=4, label=name)
        axes.set(title=title, xlabel="Sensors", yscale="linear" if table is relative else "log")
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        axes.grid(alpha=0.3)
    figure.axes[0].legend()
    figure.savefig(path, dpi=100)


def _report_field(name: str, comparison: Comparison, folder: Path) -> None:
    _print_heads(
        f"{name}: cross-validated error; ms for {_SENSORS}. Projection error: "
        f"{comparison.training_projection_error:.3f} in training, "
        f"{comparison.cv_projection_error or np.nan:.3f} unseen"
    )
    for method, curve in comparison.curves.items():
        errors = np.array(curve.cv_error, dtype=float)
        _print_row(method, [errors[count - 1] for count in _SHOWN], curve.seconds[-1] or np.nan)
    write_comparison(comparison, [folder / f"paper-{name.lower()}.png"])


def _print_heads(title: str) -> None:
    print(f"\n{title}\n\n| Method | {' | '.join(f'p = {count}' for count in _SHOWN)} | ms |")
    print("|---" * (len(_SHOWN) + 2) + "|")


def _print_row(name: str, values: list[float], seconds: float) -> None:
    print(f"| `{name}` | " + " | ".join(f"{x:.3g}" for x in (*values, 1e3 * seconds)) + " |")


if __name__ == "__main__":
    main()
