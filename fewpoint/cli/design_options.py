"""The flags that make a `Settings`. One that is absent keeps a project's value, or the default."""

import argparse
from typing import Any

from engine.estimation import ESTIMATORS
from engine.selection import METHODS
from engine.settings.hyperparameters import DEFAULT_LAGS, DEFAULT_MODES
from engine.settings.settings import AUTO, Polygon, Settings
from io_formats.campaign.targets.target_input import TARGET_METHOD

_DEFAULT = Settings()
_ZONES = {
    "--forbid": "a polygon where no sensor may go",
    "--allow": "sensors go only inside these polygons",
    "--interest": "only the field inside these polygons is estimated",
}


def add_data_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the flags that choose the field and its modes."""
    add = parser.add_argument_group("the field").add_argument
    add(
        "--components",
        metavar="u,v",
        help="what a sensor reads and what is estimated (default: all velocity components)",
    )
    add_snapshots_argument(add)
    add_recording_rate_argument(add)
    add("--modes", type=int, metavar="R", help=f"POD modes (default: {DEFAULT_MODES})")
    add(
        "--folds",
        type=int,
        metavar="K",
        help=f"contiguous cross-validation folds, or 0 for none (default: {_DEFAULT.folds})",
    )
    add(
        "--field-share",
        type=_fraction,
        metavar="FRACTION",
        help=f"the minimum valid fraction of an estimated point (default: {_DEFAULT.field_share})",
    )
    add(
        "--sensor-share",
        type=_fraction,
        metavar="FRACTION",
        help=f"the minimum valid fraction of a sensor (default: {_DEFAULT.sensor_share})",
    )
    add(
        "--remove-outliers",
        action=argparse.BooleanOptionalAction,
        help="turn vectors that fail the normalised median test into gaps",
    )
    add = parser.add_argument_group("zones, in position units; each may be repeated").add_argument
    add("--zones", metavar="FILE", help="JSON: 'forbidden', 'allowed' and 'interest' polygons")
    for flag, purpose in _ZONES.items():
        add(flag, type=_polygon, action="append", metavar="X,Y,X,Y,X,Y", help=purpose)


def add_snapshots_argument(add: Any) -> None:
    add("--snapshots", metavar="A:B", help="a Python slice of the snapshots (default: all)")


def add_recording_rate_argument(add: Any) -> None:
    default = "what the files state, else --frame-rate"
    add("--recording-rate", type=float, metavar="HZ", help=f"of the snapshots (default: {default})")


def add_sensor_arguments(parser: argparse.ArgumentParser, with_method: bool) -> None:
    """Add the flags that say how sensors are chosen and used."""
    add = parser.add_argument_group("the sensors").add_argument
    add("--sensors", type=int, metavar="P", help="the number of sensors")
    if with_method:
        listed = "; ".join(f"{name}: {method.title}" for name, method in METHODS.items())
        add(
            "--method",
            choices=(*METHODS, AUTO),
            metavar="NAME",
            help=f"{listed}; {AUTO}: search for the best (default: {_DEFAULT.method}, "
            f"or {TARGET_METHOD} with --predict)",
        )
    listed = "; ".join(f"{name}: {kind.title}" for name, kind in ESTIMATORS.items())
    add("--estimator", choices=ESTIMATORS, metavar="NAME", help=f"{listed} (default: by method)")
    add(
        "--noise-variance",
        type=float,
        metavar="V",
        help="the ridge term, in squared data units (default: chosen from the training data)",
    )
    add("--seed", type=int, metavar="N", help=f"for the random methods (default: {_DEFAULT.seed})")
    add(
        "--latency",
        type=int,
        metavar="FRAMES",
        help="estimate the field this many frames ahead; every error is then of that (default: 0)",
    )
    add(
        "--gate",
        action=argparse.BooleanOptionalAction,
        help="treat implausible readings as failed (default: on, except with ls)",
    )
    _add_tuning_arguments(parser)

    add = parser.add_argument_group("constraints").add_argument
    add("--min-spacing", type=float, metavar="D", help="the minimum distance between sensors")
    add("--no-overlap", action="store_true", default=None, help="windows must not overlap")
    position: dict[str, Any] = {"nargs": 2, "type": float, "action": "append"}
    add("--pin", metavar=("X", "Y"), help="a sensor that must be there", **position)
    add("--keep", metavar=("X", "Y"), help="a sensor from an earlier design", **position)
    add("--cost", metavar="FILE", help="a table of x, y and the cost of a sensor there")
    add("--cost-weight", type=float, metavar="W", help="gains are scaled by exp(-W cost)")

    add_rig_arguments(parser, "these override the files' headers")


def add_rig_arguments(parser: argparse.ArgumentParser, purpose: str) -> None:
    """Add the flags that `stated_rig` reads. `purpose` ends their title in the help."""
    add = parser.add_argument_group(f"the rig; {purpose}").add_argument
    add("--rig", metavar="FILE", help="JSON with any of the following")
    add("--image-size", nargs=2, type=int, metavar=("W", "H"), help="in pixels")
    add("--origin", nargs=2, type=float, metavar=("X", "Y"), help="of the image's top-left corner")
    add("--scale", nargs=2, type=float, metavar=("X", "Y"), help="position units per pixel, signed")
    add("--window", nargs=2, type=int, metavar=("W", "H"), help="in pixels")
    add("--pulse-separation", type=float, metavar="SECONDS", help="between a pair's images")
    add("--frame-rate", type=float, metavar="HZ", help="image pairs per second")


def _add_tuning_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group(
        "tuning the estimator history and the method regression"
    ).add_argument
    lags: dict[str, Any] = {"type": _lags, "metavar": "0,1,2"}
    switch: dict[str, Any] = {"action": argparse.BooleanOptionalAction}
    listed, on = ",".join(map(str, DEFAULT_LAGS)), "default: on, unless --noise-variance is given"
    add("--lags", help=f"history: how many frames back it reads (default: {listed})", **lags)
    add("--fading", help=f"history: shrink the gains of older readings more ({on})", **switch)
    add("--localised", help=f"history: shrink those of weakly related readings ({on})", **switch)
    add("--selection-lags", help="regression: rate a shortlist of points at these lags", **lags)
    add("--exchange", help="regression: then try to exchange each sensor (default: on)", **switch)


def _lags(text: str) -> list[int]:
    try:
        return [int(word) for word in text.replace(",", " ").split()]
    except ValueError:
        raise argparse.ArgumentTypeError(f"'{text}' is not a list such as 0,1,2,4") from None


def _fraction(text: str) -> float:
    try:
        return float(text[:-1]) / 100 if text.endswith("%") else float(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"'{text}' is not a fraction such as 0.8 or 80%") from None


def _polygon(text: str) -> Polygon:
    try:
        numbers = [float(word) for word in text.split(",")]
        return tuple(zip(numbers[::2], numbers[1::2], strict=True))
    except ValueError:
        raise argparse.ArgumentTypeError(f"'{text}' is not a list of x,y pairs") from None
