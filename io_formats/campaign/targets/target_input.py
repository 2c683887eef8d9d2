"""Which files hold a target, and how they are read."""

from dataclasses import dataclass, replace
from pathlib import Path

from engine.base.errors import SettingsError
from engine.estimation import ESTIMATORS
from engine.layout import Layout
from engine.settings.settings import Settings
from io_formats.common.errors import FileError
from io_formats.common.import_options import NO_OPTIONS, ImportOptions

SIGNALS, FIELD = "signals", "field"
KINDS = (SIGNALS, FIELD)
TARGET_METHOD = "regression"
"""The default method with a target."""


@dataclass(frozen=True)
class TargetInput:
    """A target as the user names it. The field names are JSON keys of a project."""

    inputs: tuple[str, ...]
    """Files, folders, wildcards or the word `example`. Several tables are one for each run."""
    variables: tuple[str, ...] = ()
    """The signals, or the field's variables, by name or by column number from 1."""
    kind: str | None = None
    """One of `KINDS`. None leaves it to the files."""
    start: float | None = None
    """The time in the table, in seconds, at which each run's first snapshot was taken."""
    options: ImportOptions = NO_OPTIONS
    """The target's own import options. Those of the sensed data do not apply to it."""
    low_pass: bool | None = None
    """Whether a faster table is filtered. None is yes, if the snapshots are time-resolved."""

    def __post_init__(self) -> None:
        if self.kind not in (None, *KINDS):
            raise SettingsError(f"A target is read as {' or as '.join(KINDS)}, not '{self.kind}'.")

    def for_layout(self, layout: Layout) -> "TargetInput":
        """The same files, read for what a layout estimates, unless the user has said otherwise."""
        if layout.target is None:
            return self
        names = tuple(signal.name for signal in layout.signals)
        kind = self.kind or (SIGNALS if names else FIELD)
        low_pass = layout.target.low_pass if self.low_pass is None else self.low_pass
        return replace(self, kind=kind, variables=self.variables or names, low_pass=low_pass)


class UnclearTarget(FileError):
    """A file that may hold signals or a field. Each choice is a label and the target to read."""

    def __init__(
        self, path: Path | str, cause: str, choices: tuple[tuple[str, TargetInput], ...]
    ) -> None:
        super().__init__(path, cause)
        self.choices = choices


def settings_for_target(settings: Settings) -> Settings:
    """Settings for the sensed field, with their defaults changed to those that serve a target."""
    kind = ESTIMATORS.get(settings.estimator or "")
    return replace(
        settings,
        method=TARGET_METHOD if settings.method == Settings().method else settings.method,
        estimator=settings.estimator if kind and kind.serves_targets else None,
        edit_of=None,
    )
