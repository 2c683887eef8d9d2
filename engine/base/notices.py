"""Messages for the user, with what a program needs to know about them."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from enum import Enum
from typing import Any, Self


class Severity(Enum):
    ADVICE = "advice"
    WARNING = "warning"
    OBSTACLE = "obstacle"
    """A rig cannot run the layout."""
    ERROR = "error"


@dataclass(frozen=True)
class Remedy:
    """What the user can do. It is shown as a button, as a flag or as a keyword."""

    label: str = ""
    changes: Mapping[str, Any] = field(default_factory=dict)
    """Options by keyword. The value `...` is for the user to choose."""
    command: str = ""
    sensor: int | None = None
    """The sensor that it is about, from 0."""

    @classmethod
    def setting(cls, label: str, **changes: Any) -> "Remedy":
        return cls(label, changes)

    @classmethod
    def giving(cls, keyword: str) -> "Remedy":
        return cls("", {keyword: ...})

    def within(self, keyword: str) -> "Remedy":
        """The same changes, as the value of an option that holds options."""
        return replace(self, changes={keyword: self.changes})


_RIG = Remedy.giving("rig")
_ASSUMED_OPTIONS = "axes coordinates fastest flag_rule mask_variable stage variables zeros"
# Files store only a notice's code and text, so these remedies follow from the code.
_REMEDIES = {
    "cost-map": Remedy.giving("cost"),
    "error-by-area": Remedy.setting("Weigh by area", weights="area"),
    "fill-values": Remedy.setting("", keep_fill_values=True),
    "fixed-sensors": Remedy(command="check"),
    "gate-cost": Remedy.setting("Turn off the gate", gate=False),
    "implausible-shifts": _RIG,
    "large-shifts": _RIG,
    "not-time-resolved": Remedy.setting("Use ridge", estimator="ridge"),
    "outdated-error": Remedy("Design again", command="design"),
    "runs-unscored": Remedy("Design again", command="design"),
    "outliers": Remedy.setting("Treat outliers as gaps", remove_outliers=True),
    "outside-image": _RIG,
    "pulse-separation": Remedy.giving("pulse_separation"),
    "rate-assumed": Remedy.giving("recording_rate"),
    "rate-unknown": Remedy.giving("recording_rate"),
    "rig-coverage": _RIG,
    "rig-mirrored": Remedy(command="calibrate"),
    "rig-misfit": Remedy("Replace them", command="design"),
    "rig-rate": Remedy.giving("frame_rate"),
    "sweep-of-times": Remedy.setting("Fold by time", fold_by="time"),
    "target-input": Remedy.giving("predict_options"),
    "target-start": Remedy.giving("predict_start"),
    "target-unfiltered": Remedy.setting("", predict_filter=True),
    "try-auto": Remedy.setting("", method="auto"),
    "try-gate": Remedy.setting("Turn on the gate", gate=True),
    "try-sweep": Remedy.setting("Fold as a sweep", fold_by="sweep"),
    "zone-outside": Remedy.giving("zones"),
    **{f"assumed-{name}": Remedy.giving(name) for name in _ASSUMED_OPTIONS.split()},
}


class Notice(str):
    """Whole sentences, which name no flag and no control. Logic reads the code, never the words.

    It is a string, so that whatever only shows or stores messages needs to know nothing of it.
    """

    code: str
    remedy: Remedy | None
    severity: Severity

    def __new__(
        cls,
        code: str,
        text: str,
        remedy: Remedy | None = None,
        severity: Severity = Severity.WARNING,
    ) -> Self:
        notice = super().__new__(cls, text)
        notice.code, notice.remedy, notice.severity = code, remedy or _REMEDIES.get(code), severity
        return notice

    def __getnewargs__(self) -> tuple[str, str]:  # type: ignore[override]
        return self.code, self.text

    @property
    def text(self) -> str:
        return str(self)

    def about(self, subject: str) -> "Notice":
        """The same notice, introduced by what it is about."""
        return Notice(self.code, f"{subject}: {self}", self.remedy, self.severity)


def obstacle(code: str, text: str, remedy: Remedy | None = None) -> Notice:
    return Notice(code, text, remedy, Severity.OBSTACLE)


def advice(code: str, text: str) -> Notice:
    return Notice(code, text, None, Severity.ADVICE)
