"""Descriptions of layouts, settings and values that several panels use."""

from engine.layout import Layout
from engine.settings.settings import Settings
from resources.drawing.curves import estimator_title, method_title
from resources.wording import counted


def is_edited(layout: Layout) -> bool:
    """Whether the sensors were fixed, and are not known to be the method's own choice."""
    settings, earlier = layout.settings, layout.predecessor
    chosen = earlier.sensors if earlier else ()
    return settings.fixes_sensors and settings.fixed != chosen[: len(settings.fixed)]


def describe_layout(layout: Layout) -> str:
    parts = (
        counted(len(layout.sensors), "sensor"),
        method_title(layout.method) + ", edited" * is_edited(layout),
        estimator_title(layout.estimator.name),
        counted(layout.mode_count, "signal" if layout.signals else "mode"),
        "gate" if layout.estimator.gate else "no gate",
        *["weighted by area"] * (layout.weights is not None),
    )
    return " · ".join(parts)


def format_value(value: float | None) -> str:
    if value is None:
        return "–"
    return f"{value:.3f}" if abs(value) < 1000 else f"{value:.3g}"


def is_customised(settings: Settings, *names: str) -> bool:
    """Whether any of these settings differs from its default."""
    defaults = Settings()
    return any(getattr(settings, name) != getattr(defaults, name) for name in names)
