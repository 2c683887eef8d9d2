from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from engine.data.source import Source
from engine.recommend.subsample import STAGE as SEARCH
from engine.settings.settings import Settings
from engine.study import Study
from tests.engine.flows import decaying, snapshots_of
from tests.engine.noise_aware import convected

NOISY = snapshots_of(decaying(40, 200, noise=0.5), 20, source=Source(checksum="sha256:1"))


def edited(layout, sensors=None, pinned=0):
    places = tuple(map(tuple, layout.sensor_points.tolist())) if sensors is None else sensors
    tuned = layout.tuned_settings
    return replace(tuned, sensors=len(places), pins=places[:pinned], kept=places[pinned:])


def design_edit(study, layout, asked, *more, **keywords):
    return study.design(asked, *more, predecessor=layout.as_predecessor, **keywords)


@settings(max_examples=12)
@given(st.sampled_from(["qd", "bdg", "regression", "qd-swap"]), st.integers(1, 6), st.data())
def test_an_edit_that_moves_nothing_changes_no_error(method, count, data):
    layout = Study(NOISY).design(Settings(count, 5, method, folds=4))
    again = design_edit(
        Study(NOISY), layout, edited(layout, pinned=data.draw(st.integers(0, count)))
    )
    for name in ("cv_error", "cv_error_std", "cv_error_unsquared", "cv_error_spurious"):
        assert getattr(again.quality, name) == getattr(layout.quality, name)
    assert again.quality.failure_errors == pytest.approx(layout.quality.failure_errors)
    assert again.warnings == layout.warnings


def test_an_edit_adds_its_own_change_to_the_error_of_the_design():
    study = Study(NOISY)
    layout = study.design(Settings(6, 5, "regression"))
    same = edited(layout)
    moved = edited(layout, (*same.kept[:-1], (3.0, 4.0)))
    bare_same, bare_moved = (study.design(each).quality.cv_error for each in (same, moved))
    assert bare_same < layout.quality.cv_error - 0.01
    result = design_edit(study, layout, moved, curve=True)
    expected = layout.quality.cv_error + bare_moved - bare_same
    assert result.quality.cv_error == pytest.approx(expected)
    assert result.curve.cv_error[-1] == pytest.approx(expected)
    back = design_edit(study, result, edited(result, same.kept))
    assert back.quality.cv_error == layout.quality.cv_error


def test_a_refit_or_an_edit_of_a_recommendation_keeps_its_error_with_no_search():
    flow, stages = convected(160, length=12), set()
    layout = Study(flow).design(Settings(3, method="auto", folds=2))
    for unchanged in (layout.tuned_settings, edited(layout, pinned=1)):
        again = design_edit(Study(flow), layout, unchanged, lambda step: stages.add(step.stage))
        assert again.quality.cv_error == layout.quality.cv_error
    assert SEARCH not in stages


def test_sensors_of_unknown_origin_get_a_warning():
    layout = Study(NOISY).design(Settings(4, 5))
    other = replace(NOISY, source=Source(checksum="sha256:2"))
    for data, asked, earlier, count in (
        (NOISY, edited(layout), None, 4),
        (NOISY, Settings(4, 5, pins=((3.0, 4.0),)), None, 1),
        (other, edited(layout), layout.as_predecessor, 4),
    ):
        warnings = Study(data).design(asked, predecessor=earlier).warnings
        assert any(f"leaves out how {count} of" in warning for warning in warnings)
