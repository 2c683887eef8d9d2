"""Settings as JSON values, for layouts and projects. They hold their predecessor as `edit_of`."""

from typing import Any

from engine.data.folds import TIME
from engine.evaluation.predecessor import Predecessor
from engine.settings.settings import AREA, Settings
from io_formats.common.plain_values import from_plain, to_plain


def settings_to_document(settings: Settings, predecessor: Predecessor | None) -> dict[str, Any]:
    document: dict[str, Any] = to_plain(settings) | {"edit_of": to_plain(predecessor)}
    if predecessor:
        document["edit_of"]["settings"]["edit_of"] = None
    return document


def settings_from_document(document: dict[str, Any]) -> tuple[Settings, Predecessor | None]:
    """Missing keys get their defaults. A `FewpointError` names an invalid one."""
    settings, stored = from_plain(Settings, document, "settings", False), document.get("edit_of")
    return settings, from_plain(Predecessor | None, stored, "settings.edit_of", False)


def settings_version(settings: Settings) -> int:
    """The format version that the settings need. Older programs would ignore these, and so
    score or design something else without a word."""
    of_campaigns = settings.weights == AREA or settings.fold_by != TIME or settings.exclude_runs
    return 3 if of_campaigns or settings.readout_rows else 1
