"""`calibrate` and `replay`: the work on particle images."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any, SupportsFloat, SupportsIndex, Unpack

from engine.base.arguments import checked_progress
from engine.base.arrays import Flags, Floats
from engine.base.progress import Progress
from engine.data.rig import Rig
from engine.sppiv.replay_options import ReplayOptions
from fewpoint.api.commands import commands_of
from fewpoint.api.data import Data, unwrap
from fewpoint.api.keyword_types import CommandKeywords, FilePath
from fewpoint.api.keywords import checked_paths, documenting, require_known, with_checked_paths
from fewpoint.api.layouts import Layout, engine_layout
from fewpoint.api.warning import in_python, naming_keywords, warn_user
from fewpoint.options import checked, import_options_from, snapshot_range, stated_rig
from fewpoint.rigs import ready_for_images, replay_images
from io_formats.campaign.targets.commands import CommandInput
from io_formats.documents.side_files import rig_document
from io_formats.images.calibrating import calibrate_by_any, pairings_to_try


@dataclass(frozen=True, eq=False)
class Replay:
    """What a rig computes from m image pairs, from `replay`."""

    amplitudes: Floats
    """(m, r). The estimate is `arrays["mean"] + arrays["modes"] @ amplitudes[k]`."""
    readings: Floats
    """(m, p, s), with NaN where a window failed, as `Layout.estimate` takes them."""
    usable: Flags
    """(m,): whether a controller may act on each estimate."""
    warnings: tuple[str, ...]


@naming_keywords
def calibrate(
    data: Data,
    images: FilePath | Iterable[FilePath],
    *,
    rig: Mapping[str, Any] | FilePath | None = None,
    pairing: str = "auto",
    snapshots: slice | range | str | None = None,
    progress: Progress | None = None,
) -> dict[str, Any]:
    """The rig, as a dict with the keys of its file, from vectors and the images they came from.

    Args:
        data: The vectors. Snapshot k belongs to image pair k.
        images: Image files, folders, wildcards or the word "example".
        rig: Known values, such as the `window`. They fill what images cannot tell, and are
            compared with the rest.
        pairing: How the images pair up, as with `--pairing`.
        snapshots: The snapshots to use, as a slice. The default is all.
        progress: Called often with a `Step`. An exception that it raises stops the work.

    Raises:
        FewpointError: The images cannot be read, or do not match the vectors.
    """
    (measured, memory), report = unwrap(data), checked_progress(progress)
    stated, selection = stated_rig(with_checked_paths({"rig": rig})), snapshot_range(snapshots)
    pairings = pairings_to_try(checked_paths([images]), checked(str, pairing, "pairing"), report)
    _, result = calibrate_by_any(measured, pairings, stated, selection, report, memory)
    warn_user(result.warnings)
    return rig_document(result.rig)


@naming_keywords
@documenting(ReplayOptions, CommandInput)
def replay(
    layout: Layout,
    images: FilePath | Iterable[FilePath],
    *,
    pairing: str = "auto",
    snapshots: slice | range | str | None = None,
    extra_search: SupportsIndex | None = None,
    least_ratio: SupportsFloat | None = None,
    least_height: SupportsFloat | None = None,
    subtract_background: bool | None = None,
    position_unit: str | None = None,
    value_unit: str | None = None,
    progress: Progress | None = None,
    **options: Unpack[CommandKeywords],
) -> Replay:
    """Run a layout on particle images, as the rig will.

    Args:
        layout: It needs a complete rig, which `Layout.with_rig` gives it.
        images: Image files, folders, wildcards or the word "example".
        pairing: How the images pair up, as with `--pairing`.
        snapshots: The pairs to use, as a slice. The default is all.
        position_unit: The unit of the layout's positions, such as "mm", in place of its own.
        value_unit: The same for its velocities, such as "m/s".
        progress: Called often with a `Step`. An exception that it raises stops the work.

    Raises:
        FewpointError: The rig is incomplete, or the images cannot be read or do not fit it.
    """
    units = import_options_from({"position_unit": position_unit, "value_unit": value_unit})
    ready = ready_for_images(engine_layout(layout), Rig(), units.position_unit, units.value_unit)
    given = {
        "pairing": checked(str, pairing, "pairing"),
        "snapshots": snapshots,
        "extra_search": extra_search,
        "least_ratio": least_ratio,
        "least_height": least_height,
        "subtract_background": subtract_background,
    }
    require_known(options, CommandKeywords, "replay", *given, "position_unit", "value_unit")
    read, report = partial(commands_of, options, layout=ready), checked_progress(progress)
    _, result = replay_images(ready, checked_paths([images]), given, read, report)
    warn_user(result.warnings)
    readings = result.readings.reshape(len(result.readings), len(ready.sensors), -1)
    return Replay(result.amplitudes, readings, result.usable, in_python(result.warnings))
