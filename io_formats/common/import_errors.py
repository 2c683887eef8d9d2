"""Errors in reading snapshots that the user can resolve: by an answer, or by skipping a file."""

import re
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from io_formats.common.errors import FileError
from io_formats.common.import_options import ImportOptions

_CHOICES_LISTED = 24


@dataclass(frozen=True)
class Choice:
    """One answer: a label for people, and the import options that it sets."""

    label: str
    changes: tuple[tuple[str, Any], ...]

    @classmethod
    def setting(cls, label: str, **changes: Any) -> "Choice":
        return cls(label, tuple(changes.items()))

    def apply(self, options: ImportOptions) -> ImportOptions:
        return replace(options, **dict(self.changes))

    def flags(self) -> str:
        words = self.apply(ImportOptions()).to_flags()
        return " ".join(w if re.fullmatch(r"[\w,./:=-]+", w) else f'"{w}"' for w in words)


@dataclass(frozen=True)
class Question:
    """Something that a file does not state, and that the user can choose."""

    key: str
    """Names the question, and stays the same while it is answered and asked again."""
    prompt: str
    choices: tuple[Choice, ...]
    taken: int | None = None
    """The index of the current choice, given or assumed; None while reading waits for an answer."""

    def describe(self) -> str:
        lines = [f"  {choice.flags()}   ({choice.label})" for choice in self.choices]
        if len(lines) > _CHOICES_LISTED:
            lines[_CHOICES_LISTED:] = [f"  and {len(lines) - _CHOICES_LISTED} more"]
        return "\n".join([self.prompt, *lines])


class AmbiguousImport(FileError):
    """A file that can be read in several ways. An answer may lead to another question."""

    def __init__(self, path: Path | str, *questions: Question) -> None:
        asked = "\n".join(question.describe() for question in questions if question.taken is None)
        super().__init__(path, f"can be read in more than one way. {asked}")
        self.questions = questions


class BadSnapshot(FileError):
    """One file of a series cannot be used. `ImportOptions.skip_bad` goes on without it."""

    def __str__(self) -> str:
        return f"{super().__str__()} To go on without such files, add --skip-bad."
