"""What an edit takes over from the layout before it: its tuned values, and its error.

A search takes far longer than a design, and may find another estimator. So after a change of the
sensors, the constraints or the rig, the settings state the values that the search found.
While settings hold an earlier design's values or sensors, `Settings.edit_of` names that design.
"""

from dataclasses import replace
from typing import NamedTuple

from engine.base.options import Stage
from engine.design.edits import without_unused_origin
from engine.layout import Layout
from engine.selection import METHODS
from engine.settings.hyperparameters import Hyperparameters
from engine.settings.settings import AUTO, Settings
from gui.model.edits import recommended


class Tuning(NamedTuple):
    """Settings, with the origin of their tuned values and their sensors."""

    settings: Settings
    search: Settings | None = None
    """The `auto` settings whose search found the tuned values. None if the user chose them."""
    awaited: Settings | None = None
    """The design whose sensors were edited before its errors were known. It must run first."""

    @classmethod
    def of(cls, settings: Settings) -> "Tuning":
        """Settings from a file or a stored layout, with the origin that they record."""
        earlier = settings.edit_of
        if earlier and earlier.recommended and _same_search(earlier.settings, settings):
            return cls(settings, recommended(earlier.settings))
        return cls(settings)

    def edited(self, settings: Settings, recommendation: Layout | None = None) -> "Tuning":
        """The result of an edit to `settings`.

        `recommendation` is the layout before the edit, if it is ready and its method is `auto`.
        """
        settings = replace(settings, edit_of=self.settings.edit_of)
        tuning = self._replace(settings=settings)
        if settings.differ(self.settings, Stage.TUNING):
            if settings.method == AUTO and self.search:
                return tuning.searching_again()
            tuning = Tuning(without_unused_values(settings), None, self.awaited)
        elif settings.differ(self.settings, Stage.SEARCH):
            tuning = tuning.searching_again()
        elif recommendation:
            tuning = tuning.taking_over(recommendation)
        return tuning.without_unused_origin()

    def taking_over(self, layout: Layout) -> "Tuning":
        """As an edit of `layout`. If that is the result of the same search, it is not repeated."""
        settings = replace(self.settings, edit_of=layout.edited_design)
        if settings.method != AUTO or not _same_search(layout.settings, settings):
            return Tuning(settings, self.search)
        found = layout.tuned_settings.of_stage(Stage.TUNING)
        return Tuning(replace(settings, **found), layout.settings)

    def replaced(self, settings: Settings) -> "Tuning":
        """Exactly `settings`. The origin stays if the tuned values and the data are the same."""
        if self.search and _same_search(self.settings, settings):
            return Tuning(settings, self.search)
        return Tuning.of(settings)

    def searching_again(self) -> "Tuning":
        """With the values that a search found left open again. The user's own values stay."""
        if self.search is None:
            return self
        asked = self.search.of_stage(Stage.TUNING)
        return Tuning(replace(self.settings, **asked), None, self.awaited).without_unused_origin()

    def without_unused_origin(self) -> "Tuning":
        """With no record of an earlier design, if these settings design a layout afresh."""
        if self.settings.fixes_sensors:
            return self
        return Tuning(without_unused_origin(self.settings), self.search)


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
    defaults, used = Settings().of_stage(Stage.TUNING), applicable_values(settings)
    return replace(settings, **{name: defaults[name] for name in defaults.keys() - used})


def _same_search(first: Settings, second: Settings) -> bool:
    return not first.differ(second, Stage.TUNING | Stage.SEARCH)
