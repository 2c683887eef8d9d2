"""Which files hold a target, and how they are read."""

from dataclasses import dataclass, replace

from engine.base.options import option, require_within_limits
from engine.estimation import ESTIMATORS
from engine.layout import Layout
from engine.settings.settings import Settings
from io_formats.common.import_options import NO_OPTIONS, ImportOptions

SIGNALS, FIELD = "signals", "field"
KINDS = (SIGNALS, FIELD)
TARGET_METHOD = "regression"
"""The default method with a target."""


@dataclass(frozen=True)
class TargetInput:
    """A target as the user names it. The field names are JSON keys of a project."""

    inputs: tuple[str, ...] = option(
        (),
        "Estimate",
        "What to estimate instead of the field that the sensors read: a table of signals, another "
        "input with as many snapshots, or 'example' for its lift. Give one, or one for each run.",
        "TARGET",
        keyword="predict",
        repeated=True,
    )
    variables: tuple[str, ...] = option(
        (),
        "Signals",
        "The signals, or the field's variables, by name or by number from 1.",
        "A,B",
        keyword="predict_variables",
    )
    kind: str | None = option(
        None,
        "Kind of target",
        "What the target holds, where that is unclear.",
        choices=dict.fromkeys(KINDS, ""),
        keyword="predict_as",
    )
    start: float | None = option(
        None,
        "Start time",
        "For a table that is sampled faster: its time at the first snapshot, in seconds.",
        "SECONDS",
        unit="s",
        keyword="predict_start",
    )
    options: ImportOptions = option(
        NO_OPTIONS,
        "Import options",
        "The target's own import options. Those of the sensed data do not apply to it.",
        "FLAGS",
        keyword="predict_options",
    )
    low_pass: bool | None = option(
        None,
        "Low-pass filter",
        "For a table that is sampled faster: remove what the snapshots are too slow to follow.",
        blank="yes, if they are time-resolved",
        keyword="predict_filter",
    )

    def __post_init__(self) -> None:
        require_within_limits(self, "The {noun}")

    def for_layout(self, layout: Layout) -> "TargetInput":
        """The same files, read for what a layout estimates, unless the user has said otherwise."""
        if layout.target is None:
            return self
        names = tuple(signal.name for signal in layout.signals)
        kind = self.kind or (SIGNALS if names else FIELD)
        low_pass = layout.target.low_pass if self.low_pass is None else self.low_pass
        return replace(self, kind=kind, variables=self.variables or names, low_pass=low_pass)


def settings_for_target(settings: Settings) -> Settings:
    """Settings for the sensed field, with their defaults changed to those that serve a target."""
    kind = ESTIMATORS.get(settings.estimator or "")
    return replace(
        settings,
        method=TARGET_METHOD if settings.method == Settings().method else settings.method,
        estimator=settings.estimator if kind and kind.serves_targets else None,
    )
