"""`Data`, and the two ways to make it: `load` and `from_arrays`."""

from collections.abc import Iterable
from typing import Any, Unpack

from numpy.typing import ArrayLike

from engine.base.arguments import checked_progress
from engine.base.arrays import Floats
from engine.base.errors import DataError
from engine.base.progress import Progress
from engine.data.snapshots import Snapshots
from fewpoint.api.arrays import snapshots_from_arrays
from fewpoint.api.keyword_types import FilePath, ImportKeywords
from fewpoint.api.keywords import checked_paths, documenting, require_known
from fewpoint.api.warning import in_python, naming_keywords, warn_user
from fewpoint.options import import_options_from, memory_budget
from io_formats.campaign import loading
from io_formats.common.import_options import ImportOptions


class Data:
    """Snapshots of a field, from `load` or `from_arrays`. `len(data)` is their number."""

    __slots__ = ("_memory", "_snapshots")

    def __init__(self, snapshots: Snapshots, memory: int | None = None) -> None:
        self._snapshots, self._memory = snapshots, memory

    def __len__(self) -> int:
        return len(self._snapshots)

    def __repr__(self) -> str:
        contents = f"{len(self):,} snapshots of {', '.join(self.components)}"
        return f"<fewpoint.Data: {contents}, {self._snapshots.plane.describe()}>"

    @property
    def points(self) -> Floats:
        """The x and y of all points, valid or not, with the shape (points, 2)."""
        return self._snapshots.plane.points.copy()

    @property
    def components(self) -> tuple[str, ...]:
        """The names of the quantities at each point, such as ("u", "v")."""
        return self._snapshots.components

    @property
    def warnings(self) -> tuple[str, ...]:
        """What was skipped or assumed while the data was read."""
        return in_python(self._snapshots.source.warnings)


@naming_keywords
@documenting(ImportOptions)
def load(
    *inputs: FilePath | Iterable[FilePath],
    progress: Progress | None = None,
    **options: Unpack[ImportKeywords],
) -> Data:
    """Read snapshots from files. The keywords are the import flags of the command line.

    Args:
        inputs: A folder, files, a wildcard or the word "example", one by one or in a list.
            Several folders or stacked files on one grid are several runs.
        progress: Called often with a `Step`. An exception that it raises stops the work.
        memory: The memory budget for this data, as text such as "2GB" or in bytes. Larger data
            stays on disk. The default is half of the machine's memory.

    Raises:
        FewpointError: A file cannot be read, or can be read in more than one way.
    """
    require_known(options, ImportKeywords, "load", "progress")
    paths, memory = checked_paths(inputs), memory_budget(options.get("memory"))
    snapshots = loading.load(
        paths, import_options_from(options), checked_progress(progress), memory
    )
    warn_user(snapshots.source.warnings)
    return Data(snapshots, memory)


@naming_keywords
def from_arrays(
    *,
    x: ArrayLike | None = None,
    y: ArrayLike | None = None,
    position_unit: str | None = None,
    value_unit: str | None = None,
    keep_fill_values: bool = False,
    **components: ArrayLike | None,
) -> Data:
    """Make data from a copy of your arrays, as in `from_arrays(x=x, y=y, u=u, v=v)`.

    Points on a grid are sorted by y and then x, both ascending. Scattered points keep their order.

    Args:
        x: The x of each column, in any order; or of each point, as `numpy.meshgrid` gives it or as
            a list of scattered points. The default is 0, 1, 2, ...
        y: The same for the rows. For a list of points, the default is 0.
        position_unit: The unit of x and y, such as "mm". Nothing is converted.
        value_unit: The unit of the values, such as "m/s". Nothing is converted.
        keep_fill_values: Do not take fill values such as -999 or 1e20, and single values far
            beyond all the rest, as gaps.
        components: One keyword for each quantity: u, v and w for velocities, and any other name
            for a scalar. Each has the shape (snapshots, y, x) or (snapshots, points). NaN,
            infinite and masked values are gaps. The axes of an xarray `DataArray` go by their
            names, in any order. Give its coordinates as `x` and `y`.

    Raises:
        FewpointError: The arrays do not hold real numbers, or their shapes do not agree.
    """
    units = {"position_unit": position_unit, "value_unit": value_unit}
    options = import_options_from(units | {"keep_fill_values": keep_fill_values})
    snapshots = snapshots_from_arrays(x, y, components, options)
    warn_user(snapshots.source.warnings)
    return Data(snapshots)


def unwrap(data: Any, memory: Any = None) -> tuple[Snapshots, int | None]:
    """The snapshots inside `data`, and the memory budget: the given one, or else that of `load`."""
    if not isinstance(data, Data):
        raise DataError(
            "'data' must come from fewpoint.load or fewpoint.from_arrays, but its type is "
            f"{type(data).__name__}."
        )
    return data._snapshots, memory_budget(memory) or data._memory
