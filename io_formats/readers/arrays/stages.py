"""Raw, filtered and smoothed vectors that lie beside each other in one file."""

import re
from collections.abc import Collection

from io_formats.readers.core.context import ReadContext

STAGES = {
    "filtered": "Filtered: after validation",
    "original": "Original: as correlated",
    "smoothed": "Smoothed",
}
"""The label of each stage, the preferred one first."""
_STAGE_WORD = re.compile(
    r"(?:(?P<original>unfilt(?:ered)?|orig(?:inal)?|raw)"
    r"|(?P<filtered>filt(?:ered)?|flt|validated)"
    r"|(?P<smoothed>smooth(?:ed)?))(?![a-z])",
    re.IGNORECASE,
)


def stage_in(name: str) -> str | None:
    """The stage that a name such as `u_filt` or `raw/u` states."""
    word = _STAGE_WORD.search(name)
    return word.lastgroup if word else None


def without_stage(name: str) -> str:
    """The name that the array would have in a file with only one stage."""
    return re.sub(r"(?<![^/])[_/ ]+|[_ ]+(?![^/{])", "", _STAGE_WORD.sub("", name))


def choose_stage(context: ReadContext, present: Collection[str], owner: str = "The file") -> str:
    """The stage to read: the one that the user names, or else the preferred one, with a warning."""
    labels = {stage: label for stage, label in STAGES.items() if stage in present}
    stage = context.decide("stage", "Which of the results?", labels, next(iter(labels)))
    if stage not in labels:
        raise context.error(f"has no {stage} results. It has: {', '.join(labels)}.")
    if len(labels) > 1 and not context.options.stage:
        context.note_choice("stage", f"{owner}'s {stage} vectors were read.", "chooses others")
    return stage
