"""From the keywords of `design` to a study and its settings."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from engine.base.notices import Notice
from engine.base.options import options_of
from engine.base.progress import Progress
from engine.layout import Layout
from engine.settings.runs import timed
from engine.settings.settings import Settings, Zones
from engine.study import Study
from fewpoint.api.commands import commands_of
from fewpoint.api.data import Data, unwrap
from fewpoint.api.keywords import with_checked_paths
from fewpoint.api.targets import target_from
from fewpoint.api.warning import warn_user
from fewpoint.designing import refit_settings
from fewpoint.options import settings_from, stated_rig
from io_formats.campaign.targets.target_input import settings_for_target


def study_for(
    data: Data, options: Mapping[str, Any], progress: Progress, earlier: Layout | None = None
) -> tuple[Study, Settings]:
    """With an `earlier` layout, the keywords change its settings and tuned values."""
    snapshots, memory = unwrap(data, options.get("memory"))
    options, base = with_checked_paths(options), Settings()
    if earlier:
        new_rate = stated_rig(options).frame_rate not in (None, earlier.rig.frame_rate)
        # For these settings None is a value of its own, and replaces the layout's.
        blank = (name for name, each in options_of(Settings).items() if each.default is None)
        stated: dict[str, Any] = {name: None for name in blank if options.get(name, ...) is None}
        base = replace(refit_settings(earlier, snapshots, new_rate), **stated)
        warn_user((*_kept_despite_none(base, options), *_lost_exclusions(earlier, base, options)))
    if options.get("predict") is not None and not (earlier and earlier.target):
        base = settings_for_target(base)
    settings = settings_from(options, base)
    at_rates = timed(snapshots, settings)
    if commands := commands_of(options, at_rates, earlier, progress, memory):
        snapshots = snapshots.with_commands(commands)
        warn_user(commands.source.warnings)
    target = target_from(options, at_rates, memory, progress, earlier)
    warn_user(target.source.warnings if target else ())
    return Study(snapshots, memory, target), settings


def _kept_despite_none(base: Settings, options: Mapping[str, Any]) -> Iterator[Notice]:
    """None has always meant "not given", so it cannot also remove a latency or a pin."""
    owners: dict[Any, Any] = {Settings: base, Zones: base.zones}
    for owner, values in owners.items():
        for name, option in options_of(owner).items():
            keyword = option.keyword
            is_none = keyword != "sensors" and options.get(keyword, ...) is None
            if is_none and getattr(values, name) != option.default:
                text = f"{keyword}=None keeps the layout's value. Give a value to change it."
                yield Notice("unused-setting", text)


def _lost_exclusions(earlier: Layout, base: Settings, options: Mapping[str, Any]) -> list[Notice]:
    is_lost = len(base.exclude_runs) < len(earlier.settings.exclude_runs)
    text = "The layout excluded a run that this data does not have, or has under another name."
    return [Notice("unused-setting", text)] * (is_lost and options.get("exclude_runs") is None)
