"""A quick look at an input, for the import dialog."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from engine.errors import FewpointError
from engine.snapshots import Snapshots
from io_formats.import_errors import AmbiguousImport, Question
from io_formats.import_options import NO_OPTIONS, ImportOptions
from io_formats.loading import load


@dataclass(frozen=True)
class Preview:
    contents: str = ""
    """The first lines of a text file, or the variables of a binary one, for a fixed-width font."""
    questions: tuple[Question, ...] = ()
    """Those that are open, and those that were answered or assumed and can be changed."""
    first: Snapshots | None = None
    """The first snapshot as the options read it, with its warnings; None if they cannot."""
    count: int = 0
    """About how many snapshots there are."""
    problem: str | None = None
    """Why there is no first snapshot, unless it is an open question."""


def preview(inputs: Sequence[str | Path], options: ImportOptions = NO_OPTIONS) -> Preview:
    """Read the first snapshot. A fault in the input is returned, not raised."""
    try:
        snapshots = load(inputs, options)
    except AmbiguousImport as error:
        return Preview(questions=error.questions)
    except FewpointError as error:
        return Preview(problem=str(error))
    return Preview(first=snapshots, count=len(snapshots))
