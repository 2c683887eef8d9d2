"""What every reader is given, what it gives back, and the limits that it keeps to."""

import contextlib
import os
import struct
import zlib
from collections.abc import Callable, Hashable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Literal, TypeVar

from engine.base.arrays import Indices
from engine.base.errors import SettingsError
from engine.base.memory import format_size
from engine.data.plane import Plane
from engine.data.rig import Rig
from engine.data.snapshots import Values
from io_formats.common.errors import FileError
from io_formats.common.import_errors import AmbiguousImport, Choice, Question
from io_formats.common.import_options import ImportOptions

MAX_POINTS = 20_000_000
# Measured data packs by a factor of a few. Past both limits, a file is taken to be corrupt.
MAX_PACKING_RATIO = 200
ALWAYS_UNPACKED = 256 * 10**6

T = TypeVar("T")


def carry_on() -> None:
    """The tick that never cancels."""


class NotSnapshots(FileError):
    """A file that is something else, such as an image or a log."""

    def __init__(
        self, path: Path | str, kind: str, hint: str = "", may_be_damaged: bool = False
    ) -> None:
        super().__init__(path, f"holds no snapshots ({kind}). {hint}".strip())
        self.kind, self.may_be_damaged = kind, may_be_damaged


@dataclass(frozen=True)
class Access:
    """How values on disk are best read."""

    along: Literal["snapshots", "points"] = "snapshots"
    """The direction in which to step through them when they are copied."""
    grain: int = 1
    """How many of those are packed together."""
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
    time: float | None = None
    """When a single snapshot was taken, in seconds."""
    stored_order: Indices | None = None
    """For each element of the file's own picture of a snapshot, the point that it became."""
    omits_points: bool = False
    """The file lists only some nodes of its grid."""
    has_coordinates: bool = True
    runs: tuple[tuple[str, int], ...] = ()
    """The name and length of each run, if the file holds several."""
    synthetic: bool = False

    def __len__(self) -> int:
        return self.values.shape[0]


@dataclass
class ReadContext:
    """The reading of one file: what it has been told, and what it has had to assume."""

    path: Path
    options: ImportOptions
    budget: int
    tick: Callable[[], None] = carry_on
    """Called often during long work; it raises to cancel."""
    memo: dict[str, Any] = field(default_factory=dict)
    """Shared by the files of a series, which mostly repeat each other's coordinates."""
    in_company: bool = False
    """Other files are read with it, and may hold the other components."""
    as_mask: bool = False
    digest: bytes | None = None
    """Of the file's content, if a reader has had all of it in hand."""
    notes: list[str] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)
    settled: dict[Hashable, Any] = field(default_factory=dict)
    """What was inferred from one file's values, and then holds for the rest of its series."""

    def sibling(self, path: Path, tick: Callable[[], None]) -> "ReadContext":
        return replace(
            self,
            path=path,
            tick=tick,
            digest=None,
            notes=[],
            questions=[],
            settled=dict(self.settled),
        )

    def fault(self, cause: str) -> FileError:
        return FileError(self.path, cause)

    def volume(self, detail: str) -> FileError:
        return self.fault(
            f"holds a volume ({detail}), and only planes are supported. Export one plane of it."
        )

    def note(self, sentence: str) -> None:
        if sentence not in self.notes:
            self.notes.append(sentence)

    def decide(self, option: str, prompt: str, labels: Mapping[T, str], assumed: T | None) -> T:
        """The value of an option: as given, else as assumed. With neither, the user is asked."""
        value = getattr(self.options, option) or assumed
        offered = dict(labels)
        if value is not None:
            offered.setdefault(value, ", ".join(value) if isinstance(value, tuple) else str(value))
        choices = tuple(Choice.setting(label, **{option: key}) for key, label in offered.items())
        if value is None:
            raise AmbiguousImport(self.path, *self.questions, Question(option, prompt, choices))
        if len(choices) > 1:
            self.questions.append(Question(option, prompt, choices, list(offered).index(value)))
        return value

    def require_points(self, count: int) -> None:
        if not 0 < count <= MAX_POINTS:
            raise self.fault(
                f"claims {count:,} points a snapshot, but there must be from 1 to "
                f"{MAX_POINTS:,}. It is probably corrupt."
            )

    def require_unpackable(self, unpacked: int, stored: int) -> None:
        if unpacked > max(ALWAYS_UNPACKED, MAX_PACKING_RATIO * stored):
            raise self.fault(
                f"claims to unpack to {format_size(unpacked)}, past the limit of "
                f"{MAX_PACKING_RATIO} times its stored size. It is probably corrupt."
            )

    def require_memory(self, needed: int) -> None:
        """For formats that cannot be read a piece at a time."""
        if needed > max(self.budget, ALWAYS_UNPACKED):
            raise self.fault(
                f"needs about {format_size(needed)} of memory to read, but the budget is "
                f"{format_size(self.budget)}. Raise the memory budget."
            )


def stated_rig(**stated: Any) -> Rig:
    """A rig of those of a header's values that make sense; an unset one is often written as 0."""
    rig = Rig()
    for name, value in stated.items():
        with contextlib.suppress(SettingsError):
            rig = replace(rig, **{name: _tidy(value)})
    return rig


def _tidy(value: Any) -> Any:
    """Without the round-off that a change of unit leaves."""
    if isinstance(value, tuple):
        return tuple(map(_tidy, value))
    return float(f"{value:.12g}") if isinstance(value, float) else value


def pixel_size(width: float, height: float) -> tuple[int, int] | None:
    return (int(width), int(height)) if 1 <= width < 1e6 and 1 <= height < 1e6 else None


@contextlib.contextmanager
def faults_of(path: Path, *library_errors: type[Exception]) -> Iterator[None]:
    """Turn what a damaged or unreachable file raises into a `FileError`."""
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
