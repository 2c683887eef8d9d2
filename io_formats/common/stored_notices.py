"""Notices in JSON: `warnings` and `obstacles` hold their texts, and `notices` their codes too."""

import re
from typing import Any

from engine.base.notices import Notice

# Versions 1.0 and 1.1 stored no codes. These are of their words, and are never to be changed.
_RELEASED_CODES = {
    r"^The rig's image covers|Check the rig's origin and the signs of its scale\.": "rig-coverage",
    r"^The rig may be mirrored": "rig-mirrored",
    r"^Some sensors do not fit": "rig-misfit",
    r"better than the mean": "poor-result",
    r"Use ridge\.": "not-time-resolved",
    r"removing outliers|outliers are frequent": "outliers",
    r"check the layout on another run": "fixed-sensors",
    r"zone \d+ lies outside": "zone-outside",
    r"^The cost map (?!has no effect)": "cost-map",
    r"has no effect, because": "unused-setting",
    r"vectors are gaps": "gaps",
    r"are left out of the field": "few-valid",
    r"outliers were turned into gaps": "outliers-removed",
    r"looks filtered or simulated": "low-rank",
    r"looks like a fill value": "fill-values",
    r"identical cop(y|ies)": "copies",
    r"^Skipped ": "skipped",
    r"^The pin at": "pin-moved",
    r"^The kept sensor at": "sensor-replaced",
    r"learned from one snapshot in": "snapshot-step",
    r"snapshots allow only": "fewer-folds",
    r"were interpolated to the times": "target-unfiltered",
}


def with_notices(entries: dict[str, Any]) -> dict[str, Any]:
    """A JSON object, with `notices` if it has `warnings`."""
    if "warnings" not in entries:
        return entries
    found = (*entries["warnings"], *entries.get("obstacles", ()))
    return entries | {"notices": [{"code": each.code, "text": each.text} for each in found]}


def stored_notice(text: str, notices: Any) -> Notice:
    """The notice of one of an object's `warnings`. `notices` is that entry, if there is one."""
    for each in notices if isinstance(notices, list) else ():
        if (
            isinstance(each, dict)
            and each.get("text") == text
            and isinstance(each.get("code"), str)
        ):
            return Notice(each["code"], text)
    codes = (code for words, code in _RELEASED_CODES.items() if re.search(words, text))
    return Notice(next(codes, "other"), text)
