"""The input and the result of every reader, and the limits on what is read."""

import contextlib
import os
import struct
import zlib
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Literal, TypeVar

from engine.base.arrays import Indices
from engine.base.errors import SettingsError
from engine.base.memory import format_size
from engine.base.notices import Remedy
from engine.data.plane import Plane
from engine.data.rig import Rig
from engine.data.snapshots import Instants, Snapshots, Values
from io_formats.common.errors import FileError
from io_formats.common.import_errors import AmbiguousImport, Question
from io_formats.common.import_options import ImportOptions, option_named
from io_formats.common.notes import Notes
from io_formats.common.overwriting import note_opened
from io_formats.readers.core.timing import Times

MAX_POINTS = 20_000_000
# Measured data compresses by a small factor. A file above both limits is treated as corrupt.
MAX_COMPRESSION_RATIO = 200
ALWAYS_UNPACKED = 256 * 10**6

T = TypeVar("T")


def never_cancel() -> None:
    """The tick that never cancels."""


class NotSnapshots(FileError):
    """A file that does not hold snapshots, such as an image or a log."""

    def __init__(
        self, path: Path | str, kind: str, hint: str = "", may_be_damaged: bool = False
    ) -> None:
        super().__init__(path, f"holds no snapshots ({kind}). {hint}".strip())
        self.kind, self.may_be_damaged = kind, may_be_damaged


@dataclass(frozen=True)
class Access:
    """How values on disk are best read."""

    along: Literal["snapshots", "points"] = "snapshots"
    """The direction in which to step through the values when they are copied."""
    chunk_length: int = 1
    """How many snapshots or points, in that direction, are compressed together."""
    direct: bool = False
    """Whether both a block of points and one snapshot are cheap, so that no copy is needed."""


@dataclass(frozen=True, eq=False)
class Recording:
    """The snapshots of one file. `values` may still be on disk."""

    format: str
    plane: Plane
    components: tuple[str, ...]
    values: Values
    unit: str | None = None
    rig: Rig = field(default_factory=Rig)
    access: Access = Access()
    times: Times | None = None
    stored_order: Indices | None = None
    """For each element of a snapshot as the file stores it, the index of its point in the plane."""
    omits_points: bool = False
    """Whether the file lists only some nodes of its grid."""
    has_coordinates: bool = True
    runs: tuple[tuple[str, int], ...] = ()
    """The name and length of each run, if the file holds several."""
    breaks: tuple[int, ...] = ()
    """The snapshots that follow dropped frames, if the file lists them."""
    synthetic: bool = False
    instants: Instants | None = None
    """Of a converted file, whose snapshots are already in order."""
    run_rates: tuple[float | None, ...] = ()
    """The rate of each of `runs`, if they differ."""

    def __len__(self) -> int:
        return self.values.shape[0]

    def with_plane(self, **changes: Any) -> "Recording":
        """The same recording, with these fields of its plane changed."""
        return replace(self, plane=replace(self.plane, **changes))

    def snapshots(self, values: Values, **details: Any) -> Snapshots:
        """These values as snapshots, with the recording's plane, components and unit."""
        return Snapshots(values, self.plane, self.components, self.unit, **details)


@dataclass
class ReadContext:
    """The options for reading one file, and the notes and questions that reading it produces."""

    path: Path
    options: ImportOptions
    budget: int
    tick: Callable[[], None] = never_cancel
    """Called often during long work; it raises to cancel."""
    series_cache: dict[str, Any] = field(default_factory=dict)
    """Shared by the files of a series, which mostly repeat each other's coordinates."""
    with_other_files: bool = False
    """Whether other files are read with this one. They may hold the other components."""
    as_mask: bool = False
    digest: bytes | None = None
    """The digest of the file's content, if the reader has read the whole file."""
    notes: Notes = field(default_factory=Notes)
    questions: list[Question] = field(default_factory=list)
    inferred: dict[Hashable, Any] = field(default_factory=dict)
    """What was inferred from one file's values, and applies to the rest of its series."""
    used_options: set[str] = field(default_factory=set)
    """The options that had something to decide in the file."""
    side_files: list[Path] = field(default_factory=list)
    """Other files that were read for this one, such as a table of positions."""

    def sibling(self, path: Path, tick: Callable[[], None]) -> "ReadContext":
        """The context for another file of the same series."""
        return replace(
            self,
            path=path,
            tick=tick,
            digest=None,
            notes=Notes(),
            questions=[],
            side_files=[],
            inferred=dict(self.inferred),
        )

    def error(self, cause: str, option: str = "") -> FileError:
        return FileError(self.path, cause, Remedy.giving(option) if option else None)

    def count_error(self, detail: str, found: int, stated: int) -> FileError:
        """For a file that has more or fewer values than its header states."""
        state = "truncated" if found < stated else "corrupt"
        return self.error(f"is {state}: {detail} where its header requires {stated:,}.")

    def volume_error(self, detail: str) -> FileError:
        return self.error(
            f"holds a volume ({detail}), and only planes are supported. Export one plane of it."
        )

    def note(self, text: str, option: str = "") -> None:
        """Warn of what was assumed or left out. `option` is the import option that decides it."""
        self.notes.add(f"assumed-{option}" if option else "assumed", text)

    def note_choice(self, option: str, text: str, effect: str = "changes that") -> None:
        """Warn of what was chosen for the user, and name the import option that chooses instead."""
        self.note(f"{text} The {option_named(option)} {effect}.", option)

    def use_file(self, path: Path) -> None:
        """Record another file that this one cannot be read without."""
        self.side_files.append(path)
        note_opened([path])

    def use_option(self, option: str) -> Any:
        """The value of an option that has an effect on this file, if it is given."""
        self.used_options.add(option)
        return getattr(self.options, option)

    def decide(self, option: str, prompt: str, labels: Mapping[T, str], assumed: T | None) -> T:
        """The value of an option: as given, else as assumed. With neither, the user is asked."""
        value = self.use_option(option) or assumed
        offered = dict(labels)
        if value is not None:
            offered.setdefault(value, ", ".join(value) if isinstance(value, tuple) else str(value))
        choices = tuple(Remedy.setting(label, **{option: key}) for key, label in offered.items())
        if value is None:
            raise AmbiguousImport(self.path, *self.questions, Question(option, prompt, choices))
        if len(choices) > 1:
            self.questions.append(Question(option, prompt, choices, list(offered).index(value)))
        return value

    def require_points(self, count: int) -> None:
        if not 0 < count <= MAX_POINTS:
            raise self.error(
                f"claims {count:,} points per snapshot, but there must be from 1 to "
                f"{MAX_POINTS:,}. It is probably corrupt."
            )

    def require_unpackable(self, unpacked: int, stored: int) -> None:
        if unpacked > max(ALWAYS_UNPACKED, MAX_COMPRESSION_RATIO * stored):
            raise self.error(
                f"claims to unpack to {format_size(unpacked)}, past the limit of "
                f"{MAX_COMPRESSION_RATIO} times its stored size. It is probably corrupt."
            )

    def require_memory(self, needed: int) -> None:
        """Refuse a file that must be read whole and does not fit in the memory budget."""
        if needed > max(self.budget, ALWAYS_UNPACKED):
            raise self.error(
                f"needs about {format_size(needed)} of memory to read, but the budget is "
                f"{format_size(self.budget)}. Raise the memory budget."
            )


def stated_rig(**stated: Any) -> Rig:
    """A rig from a header's values, without the invalid ones. Programs often write 0 for unset."""
    rig = Rig()
    for name, value in stated.items():
        if name in ("image_size", "window"):
            value = _pixel_size(value)
        with contextlib.suppress(SettingsError):
            rig = replace(rig, **{name: _rounded(value)})
    return rig


def _rounded(value: Any) -> Any:
    """The value to 12 digits, which removes the round-off error of a unit conversion."""
    if isinstance(value, tuple):
        return tuple(map(_rounded, value))
    return float(f"{value:.12g}") if isinstance(value, float) else value


def _pixel_size(size: Sequence[float]) -> tuple[int, ...] | None:
    """A stated width and height as whole pixels."""
    is_size = len(size) == 2 and all(1 <= side < 1e6 for side in size)
    return tuple(map(int, size)) if is_size else None


@contextlib.contextmanager
def as_file_errors(path: Path, *library_errors: type[Exception]) -> Iterator[None]:
    """Convert the exceptions from a damaged or unreadable file into a `FileError`."""
    damage: tuple[type[Exception], ...] = (struct.error, zlib.error, EOFError, *library_errors)
    try:
        yield
    except (FileError, SettingsError):
        raise
    except OSError as error:
        if error.errno:
            raise FileError(path, f"cannot be read: {os.strerror(error.errno)}.") from error
        raise FileError(path, f"is truncated or corrupt ({error}).") from error
    except damage as error:
        raise FileError(path, f"is truncated or corrupt ({error}).") from error
