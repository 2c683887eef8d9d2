"""Every error of an edit rises by as much as the folds flatter the design that it came from."""

from dataclasses import replace

import numpy as np
import pytest

from engine.design.edits import corrected
from engine.evaluation.predecessor import Predecessor, ReportedErrors
from engine.evaluation.quality import Curve, Quality, RunError, SignalError
from engine.settings.settings import Settings
from tests.made_layouts import made_layout

QUALITY = Quality(0.1, 0.05, cv_error=0.2, failure_errors=(0.3, 0.1))


def of_signals(*errors):
    signals = tuple(SignalError(f"s{k}", "N", *pair) for k, pair in enumerate(errors))
    return made_layout(quality=replace(QUALITY, signal_errors=signals))


def test_the_errors_of_a_field_rise_alike_and_its_rms_with_their_root():
    runs = RunError("a", 0.1, 0.15), RunError("b", 0.1, None)
    unknown = (None, None)
    layout = made_layout(
        quality=replace(QUALITY, run_errors=runs, cv_error_late=0.5, cv_error_spurious=0.3),
        curve=Curve((1, 2), unknown, unknown, (0.6, 0.2), unknown, unknown),
    )
    reported = ReportedErrors(0.4, cv_error_late=0.7)
    after = corrected(layout, reported, ReportedErrors(0.15, cv_error_late=0.6))
    quality = after.quality
    assert (quality.cv_error, quality.cv_error_late) == pytest.approx((0.45, 0.6))
    assert (quality.training_error, quality.cv_error_spurious) == (0.1, 0.3)
    assert quality.failure_errors == pytest.approx((0.55, 0.35))
    assert [run.cv_error for run in quality.run_errors] == pytest.approx([0.4, None])
    assert after.curve.cv_error == pytest.approx((0.85, 0.45))
    assert after.expected_error == pytest.approx(1.5 * layout.expected_error)


def test_no_error_falls_below_zero():
    after = corrected(made_layout(quality=QUALITY), ReportedErrors(0.1), ReportedErrors(0.35))
    assert after.quality.cv_error == 0 and not after.expected_error.any()
    assert after.quality.failure_errors == pytest.approx((0.1, 0))


def test_each_signal_rises_by_its_own_amount_and_the_error_is_their_mean():
    reported = ReportedErrors(0.3, by_signal=(0.5, 0.1))
    unedited = ReportedErrors(0.35, by_signal=(0.2, 0.5))
    after = corrected(of_signals((0.1, 3.0), (0.3, 5.0)), reported, unedited)
    assert [each.error for each in after.quality.signal_errors] == pytest.approx([0.4, 0])
    assert after.expected_error == pytest.approx([6, 0])
    assert after.quality.cv_error == pytest.approx(0.2)


def test_a_signal_that_is_exact_or_was_not_scored_stays_as_it_is():
    layout = of_signals((0.0, 0.0), (None, None), (0.3, 5.0), (0.6, 2.0))
    reported = ReportedErrors(0.5, by_signal=(0.5, 0.5, None, 0.5))
    after = corrected(layout, reported, ReportedErrors(0.2, by_signal=(0.2, 0.2, 0.2, None)))
    assert after.quality.signal_errors == layout.quality.signal_errors
    np.testing.assert_array_equal(after.expected_error, [0, np.nan, 5, 2])
    assert after.quality.cv_error == pytest.approx(0.3)


@pytest.mark.parametrize(
    ("recommended", "changes", "is_kept"),
    [
        (True, {}, True),
        (True, {"method": "qd"}, False),
        (False, {}, False),
        (False, {"kept": ((1.0, 2.0),)}, True),
    ],
)
def test_an_edit_keeps_its_origin_while_it_takes_something_over(recommended, changes, is_kept):
    settings = Settings(method="regression")
    predecessor = Predecessor(
        settings, recommended, ((1.0, 2.0),), "sha256:00", ReportedErrors(0.3)
    )
    assert predecessor.if_used_by(replace(settings, **changes)) is (
        predecessor if is_kept else None
    )
