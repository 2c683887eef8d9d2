"""The arguments that make a `Settings`. Those not given keep a project's value, or the default."""

import argparse
from dataclasses import fields, replace
from typing import Any

from engine.data.rig import Rig
from engine.estimation import ESTIMATORS
from engine.selection import METHODS
from engine.settings.hyperparameters import DEFAULT_MODES
from engine.settings.settings import AUTO, Polygon, Settings, Zones
from io_formats.documents.side_files import read_cost_map, read_rig, read_zones

_DEFAULT = Settings()
_ZONES = {
    "--forbid": ("forbidden", "a polygon where no sensor may go"),
    "--allow": ("allowed", "a polygon where sensors may go, and then only in such"),
    "--interest": ("interest", "a polygon to estimate, and then only such"),
}


def add_data_arguments(parser: argparse.ArgumentParser) -> None:
    """What is decomposed."""
    add = parser.add_argument_group("the field").add_argument
    add(
        "--components",
        type=names,
        metavar="u,v",
        help="what a sensor reads and what is estimated (default: all velocity components)",
    )
    add_snapshots_argument(add)
    add("--modes", type=int, metavar="R", help=f"POD modes (default: {DEFAULT_MODES})")
    add(
        "--folds",
        type=int,
        metavar="K",
        help=f"contiguous cross-validation folds, or 0 for none (default: {_DEFAULT.folds})",
    )
    add(
        "--field-share",
        type=_share,
        metavar="SHARE",
        help=f"leave out points valid less often than this (default: {_DEFAULT.field_share})",
    )
    add(
        "--sensor-share",
        type=_share,
        metavar="SHARE",
        help=f"put no sensor on points valid less often (default: {_DEFAULT.sensor_share})",
    )
    add(
        "--remove-outliers",
        action=argparse.BooleanOptionalAction,
        help="turn vectors that fail the normalised median test into gaps",
    )
    add = parser.add_argument_group("zones, in position units; each may be repeated").add_argument
    add("--zones", metavar="FILE", help="JSON: 'forbidden', 'allowed' and 'interest' polygons")
    for flag, (kind, purpose) in _ZONES.items():
        add(flag, dest=kind, type=_polygon, action="append", metavar="X,Y,X,Y,X,Y", help=purpose)


def add_snapshots_argument(add: Any) -> None:
    add("--snapshots", type=_slice, metavar="A:B", help="a Python slice of them (default: all)")


def add_sensor_arguments(parser: argparse.ArgumentParser, with_method: bool) -> None:
    """How sensors are chosen and used."""
    add = parser.add_argument_group("the sensors").add_argument
    add("--sensors", type=int, metavar="P", help="how many")
    if with_method:
        listed = "; ".join(f"{name}: {method.title}" for name, method in METHODS.items())
        add(
            "--method",
            choices=(*METHODS, AUTO),
            metavar="NAME",
            help=f"{listed}; {AUTO}: whatever validates best (default: {_DEFAULT.method})",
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

    add = parser.add_argument_group("constraints").add_argument
    add("--min-spacing", type=float, metavar="D", help="the least distance between sensors")
    add("--no-overlap", action="store_true", default=None, help="keep the windows apart")
    position: dict[str, Any] = {"nargs": 2, "type": float, "action": "append"}
    add("--pin", dest="pins", metavar=("X", "Y"), help="a sensor that must be there", **position)
    add("--keep", dest="kept", metavar=("X", "Y"), help="one from an earlier design", **position)
    add("--cost", metavar="FILE", help="a table of x, y and the cost of a sensor there")
    add("--cost-weight", type=float, metavar="W", help="gains are scaled by exp(-W cost)")

    add = parser.add_argument_group("the rig, over what the files' headers give").add_argument
    add("--rig", metavar="FILE", help="JSON with any of the following")
    add("--image-size", nargs=2, type=int, metavar=("W", "H"), help="in pixels")
    add("--origin", nargs=2, type=float, metavar=("X", "Y"), help="of the image's top-left corner")
    add("--scale", nargs=2, type=float, metavar=("X", "Y"), help="position units a pixel, signed")
    add("--window", nargs=2, type=int, metavar=("W", "H"), help="in pixels")
    add("--pulse-separation", type=float, metavar="SECONDS", help="between a pair's images")
    add("--frame-rate", type=float, metavar="HZ", help="pairs a second")


def settings_from(arguments: argparse.Namespace, base: Settings) -> Settings:
    changes = _given(arguments, Settings)
    zones = read_zones(arguments.zones) if arguments.zones else base.zones
    added = {kind: getattr(zones, kind) + more for kind, more in _given(arguments, Zones).items()}
    changes["zones"] = replace(zones, **added)
    rig = read_rig(changes["rig"]).over(base.rig) if "rig" in changes else base.rig
    changes["rig"] = replace(rig, **_given(arguments, Rig))
    if "cost" in changes:
        changes["cost"] = read_cost_map(changes["cost"])
    return replace(base, **changes)


def _given(arguments: argparse.Namespace, kind: type[Settings | Zones | Rig]) -> dict[str, Any]:
    """The arguments that bear the names of a dataclass's fields."""
    values = {item.name: getattr(arguments, item.name, None) for item in fields(kind)}
    return {name: _frozen(value) for name, value in values.items() if value is not None}


def _frozen(value: Any) -> Any:
    return tuple(map(_frozen, value)) if isinstance(value, list) else value


def names(text: str) -> tuple[str, ...]:
    return tuple(name.strip() for name in text.split(",") if name.strip())


def _slice(text: str) -> tuple[int | None, ...]:
    fault = argparse.ArgumentTypeError(f"'{text}' is not a slice such as 0:500, 200: or ::2")
    try:
        bounds = [int(word) if word.strip() else None for word in text.split(":")]
    except ValueError:
        raise fault from None
    if len(bounds) not in (2, 3) or (bounds[2:] and bounds[2] is not None and bounds[2] < 1):
        raise fault
    return (*bounds, None)[:3]


def _share(text: str) -> float:
    try:
        return float(text[:-1]) / 100 if text.endswith("%") else float(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"'{text}' is not a share such as 0.8 or 80%") from None


def _polygon(text: str) -> Polygon:
    try:
        numbers = [float(word) for word in text.split(",")]
        return tuple(zip(numbers[::2], numbers[1::2], strict=True))
    except ValueError:
        raise argparse.ArgumentTypeError(f"'{text}' is not a list of x,y pairs") from None
