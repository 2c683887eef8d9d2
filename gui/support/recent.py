"""The list of recently opened inputs, each with its import options."""

import contextlib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from gui.support.preferences import recall, remember
from io_formats.campaign.loading import is_example
from io_formats.common.import_options import NO_OPTIONS, ImportOptions
from io_formats.common.plain_values import from_plain
from resources.wording import first_names

_MAX_ENTRIES = 8


@dataclass(frozen=True)
class RecentEntry:
    inputs: tuple[str, ...]
    options: ImportOptions = NO_OPTIONS

    @property
    def name(self) -> str:
        return first_names([Path(each).name for each in self.inputs])

    @property
    def place(self) -> str:
        return str(Path(self.inputs[0]).parent)


def entries() -> list[RecentEntry]:
    """The recent inputs, newest first. A damaged entry is left out."""
    stored: list[Any] = recall("recent", [])
    found = []
    for item in stored:
        with contextlib.suppress(ValueError):
            inputs, options = from_plain(list, item)
            found.append(from_plain(RecentEntry, {"inputs": inputs, "options": options}))
    return [entry for entry in found if entry.inputs]


def add(entry: RecentEntry) -> None:
    if not is_example(entry.inputs):
        latest = [entry, *(other for other in entries() if other.inputs != entry.inputs)]
        remember("recent", [(e.inputs, e.options.to_document()) for e in latest[:_MAX_ENTRIES]])


def clear() -> None:
    remember("recent", [])
