"""Errors in reading snapshots that the user can resolve: by an answer, or by skipping a file."""

from dataclasses import dataclass
from pathlib import Path

from engine.base.notices import Remedy
from io_formats.common.errors import FileError


@dataclass(frozen=True)
class Question:
    """Something that a file does not state, and that the user can choose."""

    key: str
    """Names the question, and stays the same while it is answered and asked again."""
    prompt: str
    choices: tuple[Remedy, ...]
    taken: int | None = None
    """The index of the current choice, given or assumed; None while reading waits for an answer."""


class AmbiguousImport(FileError):
    """A file that can be read in several ways. An answer may lead to another question."""

    code = "ambiguous"

    def __init__(self, path: Path | str, *questions: Question) -> None:
        asked = next(question for question in questions if question.taken is None)
        super().__init__(path, f"can be read in more than one way. {asked.prompt}")
        self.questions, self.answers = questions, asked.choices


class BadSnapshot(FileError):
    """One file of a series cannot be used. `ImportOptions.skip_bad` goes on without it."""

    def __init__(self, path: Path | str, cause: str) -> None:
        skip = Remedy.setting("Skip such files", skip_bad=True)
        super().__init__(path, f"{cause} Such files can be skipped.", skip)
        self.cause = cause
