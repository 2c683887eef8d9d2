"""Settings that were stated, but that the design cannot use."""

from collections.abc import Iterator

from engine.base.notices import Notice
from engine.estimation import ESTIMATORS
from engine.selection import METHODS
from engine.settings.hyperparameters import Hyperparameters
from engine.settings.settings import Settings


def unused_settings(settings: Settings, used: Hyperparameters) -> Iterator[Notice]:
    """One warning for each, with the reason."""
    default, in_effect = Settings(), used.in_effect()
    takes_noise = ESTIMATORS[used.estimator].choose_noise or used.method == "regression"
    method, estimator = f"the method {used.method}", f"the estimator {used.estimator}"
    # By setting: its name in words, whether it can act, and the reason if it cannot.
    rules = {
        "noise_variance": ("The noise variance", takes_noise, f"{estimator} does not use one"),
        "seed": ("The seed", METHODS[used.method].is_random, f"{method} is not random"),
        "lags": ("The list of lags", "lags" in in_effect, f"{estimator} has no lags"),
        "fading": ("Fading", "fading" in in_effect, f"{estimator} has no lags"),
        "localised": ("Localising", "localised" in in_effect, "only history can localise"),
        "selection_lags": (
            "The list of selection lags",
            "selection_lags" in in_effect,
            f"{method} has no shortlist",
        ),
        "exchange": ("Exchanging", "exchange" in in_effect, "it needs selection lags"),
        "cost_weight": ("The cost weight", settings.cost, "there is no cost map"),
        "cost": ("The cost map", settings.cost_weight, "its weight is 0"),
        "sensor_share": (
            "The sensors' valid fraction",
            settings.sensor_share >= settings.field_share,
            "the field's is higher",
        ),
    }
    for name, (subject, acts, reason) in rules.items():
        if not acts and getattr(settings, name) != getattr(default, name):
            yield Notice("unused-setting", f"{subject} has no effect, because {reason}.")
