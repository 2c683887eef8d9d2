"""Which edits reuse the tuned values of a recommendation, and which start a new search.

A search takes far longer than a design, and may find another estimator. So after a change of the
sensors, the constraints or the rig, the settings state the values that the search found.
"""

from collections.abc import Iterable
from dataclasses import fields, replace
from typing import NamedTuple

from engine.selection import METHODS
from engine.settings.hyperparameters import Hyperparameters
from engine.settings.settings import AUTO, Settings

TUNED_VALUES = tuple(
    item.name for item in fields(Hyperparameters) if item.name not in ("latency", "gate")
)
_DATA_SELECTION = ("components", "snapshots", "field_share", "sensor_share", "remove_outliers")


class Tuning(NamedTuple):
    """Settings, with the origin of their tuned values."""

    settings: Settings
    search: Settings | None = None
    """The `auto` settings whose search found the tuned values. None if the user chose them."""

    def edited(self, settings: Settings, recommended: Hyperparameters | None = None) -> "Tuning":
        """The result of an edit to `settings`.

        `recommended` holds what the search found, if the settings before the edit were `auto`
        and their layout is ready.
        """
        if _differ(self.settings, settings, TUNED_VALUES):
            if settings.method == AUTO and self.search:
                return Tuning(settings, self.search).searching_again()
            return Tuning(without_unused_values(settings))
        if _differ(self.settings, settings, _DATA_SELECTION):
            return Tuning(settings, self.search).searching_again()
        if recommended:
            return Tuning(settings.with_hyperparameters(recommended), self.settings)
        return Tuning(settings, self.search)

    def replaced(self, settings: Settings) -> "Tuning":
        """Exactly `settings`. The origin stays if the tuned values and the data are the same."""
        changed = _differ(self.settings, settings, (*TUNED_VALUES, *_DATA_SELECTION))
        return Tuning(settings, None if changed else self.search)

    def searching_again(self) -> "Tuning":
        """With the values that a search found left open again. The user's own values stay."""
        if self.search is None:
            return self
        asked = {name: getattr(self.search, name) for name in TUNED_VALUES}
        return Tuning(replace(self.settings, **asked))


def applicable_values(settings: Settings) -> set[str]:
    """The names of the tuned values that can have an effect with this method and estimator."""
    method, estimator = settings.method, settings.estimator
    if method == AUTO:
        # A search uses every stated value that applies to one of its candidates.
        method, estimator = "qd" if estimator == "ls" else "regression", estimator or "history"
    elif estimator is None and method in METHODS:
        estimator = METHODS[method].default_estimator
    # Selection lags apply even while there are none, or the first could never be entered.
    names = set(Hyperparameters(method, estimator or "", selection_lags=(0,)).in_effect())
    return names if settings.selection_lags or settings.method == AUTO else names - {"exchange"}


def without_unused_values(settings: Settings) -> Settings:
    """The settings with the tuned values that have no effect reset to their defaults."""
    defaults, unused = Settings(), set(TUNED_VALUES) - applicable_values(settings)
    return replace(settings, **{name: getattr(defaults, name) for name in unused})


def _differ(first: Settings, second: Settings, names: Iterable[str]) -> bool:
    return any(getattr(first, name) != getattr(second, name) for name in names)
