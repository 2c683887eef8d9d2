"""A preview of an input, for the import dialog."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from engine.base.errors import FewpointError
from engine.base.memory import default_budget
from engine.base.progress import silent
from engine.data.snapshots import Snapshots
from engine.data.source import Source
from io_formats.campaign.finding import Finder
from io_formats.campaign.listing import folder_batch
from io_formats.campaign.loading import is_example, load
from io_formats.campaign.masks import read_mask
from io_formats.campaign.runs import Run, values_of
from io_formats.campaign.screening import screen
from io_formats.common.errors import FileError
from io_formats.common.import_errors import AmbiguousImport, Question
from io_formats.common.import_options import NO_OPTIONS, ImportOptions
from io_formats.readers.core.context import ReadContext, never_cancel
from io_formats.readers.dispatch import describe_file

_FILES_LISTED = 200


@dataclass(frozen=True)
class Preview:
    contents: str = ""
    """The first lines of a text file, or the variables of a binary one, for a fixed-width font."""
    questions: tuple[Question, ...] = ()
    """The open questions, and those whose given or assumed answer can be changed."""
    first: Snapshots | None = None
    """The first snapshot with its warnings. None if it cannot be read with these options."""
    count: int = 0
    """The approximate number of snapshots."""
    problem: str | None = None
    """Why there is no first snapshot, unless it is an open question."""


def preview(inputs: Sequence[str | Path], options: ImportOptions = NO_OPTIONS) -> Preview:
    """Read the first snapshot. An error in the input is returned, not raised."""
    if is_example(inputs):
        example = load(inputs)
        first = replace(example, values=example.values[0:1, :], run_lengths=())
        return Preview(first=first, count=len(example))
    finder = Finder(options, default_budget(), never_cancel)
    try:
        result = _first_snapshot(finder, finder.runs(inputs))
        return replace(result, questions=_which_files(inputs, options) + result.questions)
    except AmbiguousImport as error:
        return Preview(_contents(error.path, finder), error.questions)
    except FileError as error:
        # If an answer does not fit, ask its question again.
        unanswered = replace(options, variables=(), coordinates=(), axes=(), stage=None, files=None)
        questions = preview(inputs, unanswered).questions if unanswered != options else ()
        reopened = tuple(replace(question, taken=None) for question in questions)
        return Preview(
            _contents(error.path, finder), reopened, problem=f"{error.path.name} {error.cause}"
        )
    except FewpointError as error:
        return Preview(problem=str(error))


def _which_files(inputs: Sequence[str | Path], options: ImportOptions) -> tuple[Question, ...]:
    """The question that `options.files` answers, so that another series can be chosen."""
    for question in (
        preview(inputs, replace(options, files=None)).questions if options.files else ()
    ):
        answers = [replace(options, **choice.changes) for choice in question.choices]
        if question.key == "files" and options in answers:
            return (replace(question, taken=answers.index(options)),)
    return ()


def _first_snapshot(finder: Finder, runs: list[Run]) -> Preview:
    reference = runs[0].reference
    recording = reference.recording
    keep = read_mask(finder, reference)
    finder.notes.extend(reference.notes)
    source = Source(
        recording.format,
        tuple(run.name for run in runs),
        synthetic=recording.synthetic,
        warnings=tuple(finder.notes),
    )
    values = values_of(reference, reference, keep)[0:1, :]
    first = recording.snapshots(values, rig=recording.rig, source=source)
    first = screen(first, finder.options, silent).snapshots
    questions = reference.contexts[0].questions
    if len(reference.contexts) > 1:
        questions = [question for question in questions if question.key != "variables"]
    return Preview(_contents(reference.path, finder), tuple(questions), first, sum(map(len, runs)))


def _contents(path: Path, finder: Finder) -> str:
    try:
        if path.is_dir():
            return "\n".join(file.name for file in folder_batch(path).files[:_FILES_LISTED])
        return describe_file(ReadContext(path, finder.options, finder.budget))
    except (FewpointError, OSError):
        return ""
