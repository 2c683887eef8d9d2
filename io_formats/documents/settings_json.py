"""Settings as JSON values, for layouts and projects."""

from typing import Any

from engine.settings.settings import Settings
from io_formats.common.plain_values import DocumentError, from_plain, to_plain


def settings_to_document(settings: Settings) -> dict[str, Any]:
    """Every setting, under its name in `Settings`."""
    document: dict[str, Any] = to_plain(settings)
    return document


def settings_from_document(document: Any) -> Settings:
    """Read settings, with defaults for missing keys. A `FewpointError` names an invalid one."""
    try:
        return from_plain(Settings, document, "settings", strict=False)
    except RecursionError as error:
        raise DocumentError("'settings.edit_of' is nested too deeply.") from error
