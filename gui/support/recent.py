"""What was opened lately, with the answers that importing it took."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from gui.support.preferences import recall, remember
from io_formats.campaign.loading import EXAMPLE
from io_formats.common.import_options import NO_OPTIONS, ImportOptions

_LENGTH = 8


@dataclass(frozen=True)
class RecentEntry:
    inputs: tuple[str, ...]
    options: ImportOptions = NO_OPTIONS

    @property
    def name(self) -> str:
        more = len(self.inputs) - 1
        return Path(self.inputs[0]).name + (f" and {more:,} more" if more else "")

    @property
    def place(self) -> str:
        return str(Path(self.inputs[0]).parent)


def entries() -> list[RecentEntry]:
    stored: list[Any] = recall("recent", [])
    try:
        found = [
            RecentEntry(tuple(map(str, inputs)), ImportOptions.from_document(options))
            for inputs, options in stored
        ]
    except (TypeError, ValueError):
        return []
    return [entry for entry in found if entry.inputs]


def add(entry: RecentEntry) -> None:
    if entry.inputs != (EXAMPLE,):
        latest = [entry, *(other for other in entries() if other.inputs != entry.inputs)]
        remember("recent", [(e.inputs, e.options.to_document()) for e in latest[:_LENGTH]])


def clear() -> None:
    remember("recent", [])
