"""OpenFOAM's probes: their positions in the header, and then a row for each time."""

import re
from dataclasses import replace

import numpy as np

from engine.base.arrays import Floats
from engine.data.snapshots import VELOCITY_COMPONENTS
from io_formats.common.import_options import option_named
from io_formats.readers.core.context import ReadContext, Recording
from io_formats.readers.core.timing import Times
from io_formats.readers.core.volumes import components_in_use, probe_axes
from io_formats.readers.text.delimited import read_table
from io_formats.readers.text.fields.channel_positions import Placed
from io_formats.readers.text.fields.channels import channels_recording
from io_formats.readers.text.fields.matrix import values_of
from io_formats.readers.text.table import NUMBER, header_number

FORMAT = "OpenFOAM probes"
_FIRST_BYTES = 1 << 11
_PROBE = re.compile(rf"#\s*probe\s+(\d{{1,9}})\s+\(\s*{NUMBER} +{NUMBER} +{NUMBER}\s*\)", re.I)
# Before version 2.3, the header has a line for each coordinate.
_OLD_HEADER = re.compile(r"(?m)^#\s+x\s(.*)\n#\s+y\s(.*)\n#\s+z\s(.*)\n#\s+Time")
_OLD_START = re.compile(r"#\s+x\s+[-+\d]")
_COMMENT = re.compile(rb'(?m)^[ \t"]*#.*')
# A probe outside the mesh reads -1e300.
_OUTSIDE = 1e299


def read(context: ReadContext, data: bytes) -> Recording | None:
    """The snapshots of a file of probes, or None for any other text."""
    head = data[:_FIRST_BYTES].decode("latin-1")
    if not (_PROBE.search(head) or _OLD_START.match(head)):
        return None
    probes = _probes(context, b"\n".join(_COMMENT.findall(data)).decode("latin-1"))
    if not probes:
        return None
    body = _COMMENT.sub(b"", data).translate(bytes.maketrans(b"()", b"  "))
    # Tabs beside spaces would be taken as the only delimiter.
    rows = values_of(read_table(context, body.replace(b"\t", b" ")))
    width, remainder = divmod(rows.shape[1] - 1, len(probes))
    if remainder or width not in (1, 3):
        raise context.error(
            f"has {rows.shape[1] - 1:,} values in a row for {len(probes):,} probes. Only a scalar "
            "or a vector for each probe is read, and no tensor."
        )
    values = rows[:, 1:].reshape(len(rows), len(probes), width)
    values[np.abs(values) > _OUTSIDE] = np.nan
    positions = np.array(list(probes.values()))
    first, second = _axes(context, positions)
    components = _components(context, values, normal=3 - first - second)
    placed = Placed([f"Probe {number}" for number in probes], positions[:, (first, second)])
    values = values[..., list(components.values())]
    recording = channels_recording(context, FORMAT, placed, values, tuple(components))
    return replace(recording, times=Times(rows[:, 0], second=1.0, may_be_counter=True))


def _probes(context: ReadContext, header: str) -> dict[str, list[float]]:
    """The position of each probe. A run that was continued repeats its header."""
    listed = _PROBE.findall(header)
    if old := _OLD_HEADER.search(header):
        rows = zip(*(re.findall(NUMBER, line) for line in old.groups()), strict=False)
        listed = [(str(number), *position) for number, position in enumerate(rows)]
    probes: dict[str, list[float]] = {}
    for number, *texts in listed:
        position = list(map(header_number, texts))
        if not all(abs(value) < 1e100 for value in position):
            raise context.error(f"is corrupt: probe {number} has no position.")
        if probes.setdefault(number, position) != position:
            raise context.error(f"gives probe {number} two positions. Split it where they change.")
    return probes


def _axes(context: ReadContext, positions: Floats) -> tuple[int, int]:
    if not (given := context.use_option("coordinates")):
        return probe_axes(context, positions)
    if len({*map(str.lower, given)} & {*"xyz"}) < 2:
        raise context.error(
            f"needs two of x, y and z for the {option_named('coordinates')}.", "coordinates"
        )
    return "xyz".index(given[0].lower()), "xyz".index(given[1].lower())


def _components(context: ReadContext, values: Floats, normal: int) -> dict[str, int]:
    """The index of each component to read, by its name. The file is named after its field."""
    field = re.sub(r"[\W_]+", "_", context.path.stem)
    names = VELOCITY_COMPONENTS if values.shape[2] == 3 else (field,)
    if given := context.use_option("variables"):
        if not set(given) <= set(names):
            raise context.error(f"has no {', '.join(given)}. It holds {', '.join(names)}.")
        return {name: index for index, name in enumerate(names) if name in given}
    if len(names) == 1:
        return {field: 0}
    kept = components_in_use(context, values.reshape(-1, 3), normal, "the file")
    return {names[index]: index for index in kept}
