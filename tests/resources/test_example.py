import numpy as np

from engine.settings.settings import Settings
from engine.study import Study
from resources.example import synthetic_wake

WAKE = synthetic_wake()


def test_the_example_is_seeded_labelled_and_calibrated():
    assert np.array_equal(WAKE.values, synthetic_wake().values, equal_nan=True)
    assert WAKE.source.synthetic and "synthetic" in WAKE.source.format.lower()
    assert not WAKE.rig.missing()
    corners = WAKE.rig.window_corners(WAKE.plane.points)
    assert corners.min(axis=0).tolist() == [0, 0]
    assert (corners.max(axis=0) + WAKE.rig.window).tolist() == list(WAKE.rig.image_size)


def test_the_example_behaves_like_piv_around_a_body():
    masked = np.isnan(WAKE.values).any(axis=2)
    assert (masked == masked[0]).all() and 0.01 < masked.mean() < 0.1
    study = Study(WAKE)
    spectrum = study.spectrum(Settings(folds=0))
    assert spectrum.time_resolved and spectrum.suggested_modes > 10
    assert 0.002 < spectrum.training_projection_error[-1] < 0.05
    layout = study.design(Settings())
    assert layout.quality.cv_error < 0.25 and layout.warnings == ()
