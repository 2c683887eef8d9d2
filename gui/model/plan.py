"""What is to be designed: settings, and what they take over from the layout before them.

A search takes far longer than a design, and may find another estimator. So after a change of the
sensors, the constraints or the rig, the settings state the values that the search found.
"""

from dataclasses import dataclass, replace

from engine.base.options import Stage
from engine.estimation import ESTIMATORS
from engine.evaluation.predecessor import Predecessor
from engine.layout import Layout
from engine.selection import METHODS
from engine.settings.hyperparameters import Hyperparameters
from engine.settings.settings import AUTO, Settings
from gui.model.edits import recommended, with_sensors_of
from io_formats.campaign.targets.target_input import TARGET_METHOD, settings_for_target


@dataclass(frozen=True)
class Plan:
    settings: Settings
    predecessor: Predecessor | None = None
    search: Settings | None = None
    """The `auto` settings whose search found the tuned values. None if the user chose them."""
    unfinished: "Plan | None" = None
    """The design that was edited before it had its errors. It runs first, as the predecessor."""

    @classmethod
    def of(cls, settings: Settings, predecessor: Predecessor | None) -> "Plan":
        """From a file or a stored layout, whose predecessor tells whether a search was made."""
        if predecessor and predecessor.recommended and _same_search(predecessor.settings, settings):
            return cls(settings, predecessor, recommended(predecessor.settings))
        return cls(settings, predecessor)

    def gave(self, layout: Layout) -> bool:
        return (layout.settings, layout.predecessor) == (self.settings, self.predecessor)

    def using(self, settings: Settings) -> "Plan":
        return replace(self, settings=settings)

    def edited(
        self, settings: Settings, recommendation: Layout | None, default: str | None
    ) -> "Plan":
        """The result of an edit to `settings`.

        `recommendation` is the layout before the edit, if it is ready and its method is `auto`.
        `default` is the data's `default_estimator`, here and below.
        """
        plan = self.using(settings)
        if settings.differ(self.settings, Stage.TUNING):
            if settings.method == AUTO and self.search:
                return plan.searching_again()
            plan = replace(plan, settings=without_unused_values(settings, default), search=None)
        elif settings.differ(self.settings, Stage.SEARCH):
            plan = plan.searching_again()
        elif recommendation:
            plan = plan.taking_over(recommendation)
        return plan.without_unused_predecessor()

    def taking_over(self, layout: Layout) -> "Plan":
        """As an edit of `layout`. If that is the result of the same search, it is not repeated."""
        if self.settings.method != AUTO or not _same_search(layout.settings, self.settings):
            return Plan(self.settings, layout.as_predecessor, self.search)
        found = layout.tuned_settings.of_stage(Stage.TUNING)
        return Plan(replace(self.settings, **found), layout.as_predecessor, layout.settings)

    def keeping(self, layout: Layout) -> "Plan":
        """With this layout's sensors and tuned values, as an edit of it."""
        return self.using(with_sensors_of(self.settings, layout)).taking_over(layout)

    def back_to(self, layout: Layout) -> "Plan":
        """The plan that gave a layout. The search stays if it holds for that layout too."""
        if self.search and _same_search(self.settings, layout.settings):
            return Plan(layout.settings, layout.predecessor, self.search)
        return Plan.of(layout.settings, layout.predecessor)

    def searching_again(self) -> "Plan":
        """With the values that a search found left open again. The user's own values stay."""
        if self.search is None:
            return self
        asked = replace(self.settings, **self.search.of_stage(Stage.TUNING))
        return replace(self, settings=asked, search=None).without_unused_predecessor()

    def for_target(self, default: str | None) -> "Plan":
        """A plan for the sensed field, with a method and an estimator that serve a target."""
        settings = settings_for_target(self.settings)
        if settings.method in METHODS and not METHODS[settings.method].sees_target:
            settings = replace(settings, method=TARGET_METHOD)
        return Plan(without_unused_values(settings, default))

    def for_commands(self, default: str | None) -> "Plan":
        """A plan for data without commands, with an estimator that takes them."""
        kind = ESTIMATORS.get(self.settings.estimator or "")
        estimator = self.settings.estimator if kind and kind.needs_time else None
        return Plan(without_unused_values(replace(self.settings, estimator=estimator), default))

    def without_unused_predecessor(self) -> "Plan":
        """With no record of an earlier design, if these settings design a layout afresh."""
        if self.settings.fixes_sensors:
            return self
        return Plan(
            self.settings,
            self.predecessor and self.predecessor.if_used_by(self.settings),
            self.search,
        )


def applicable_values(settings: Settings, default: str | None = None) -> set[str]:
    """The names of the tuned values that can have an effect with this method and estimator."""
    method, estimator = settings.method, settings.estimator
    if method == AUTO:
        # A search uses every stated value that applies to one of its candidates.
        method, estimator = "qd" if estimator == "ls" else "regression", estimator or "history"
    elif estimator is None and method in METHODS:
        estimator = default or METHODS[method].default_estimator
    # Selection lags apply even while there are none, or the first could never be entered.
    names = set(Hyperparameters(method, estimator or "", selection_lags=(0,)).in_effect())
    return names if settings.selection_lags or settings.method == AUTO else names - {"exchange"}


def without_unused_values(settings: Settings, default: str | None) -> Settings:
    """The settings with the tuned values that have no effect reset to their defaults."""
    defaults, used = Settings().of_stage(Stage.TUNING), applicable_values(settings, default)
    return replace(settings, **{name: defaults[name] for name in defaults.keys() - used})


def _same_search(first: Settings, second: Settings) -> bool:
    return not first.differ(second, Stage.TUNING | Stage.SEARCH)
