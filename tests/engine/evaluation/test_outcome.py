import numpy as np
import pytest

from engine.settings.settings import Settings
from engine.study import Study
from tests.engine.flows import brute_force, decaying, least_squares_errors, snapshots_of, svd_modes

VALUES = decaying(45, 30)
FOLDS = [(np.delete(VALUES, rows, 0), VALUES[rows]) for rows in np.array_split(np.arange(45), 4)]
LAYOUT = Study(snapshots_of(VALUES)).design(Settings(sensors=4, modes=5, folds=4))


def test_the_unsquared_errors_are_means_of_plain_ratios():
    held_out = [np.sqrt(least_squares_errors(*fold, 5, 4)).mean() for fold in FOLDS]
    training = np.sqrt(least_squares_errors(VALUES, VALUES, 5, 4)).mean()
    assert LAYOUT.quality.cv_error_unsquared == pytest.approx(np.mean(held_out))
    assert LAYOUT.quality.training_error_unsquared == pytest.approx(training)


def test_the_error_map_is_the_rms_of_the_held_out_residuals():
    residuals = []
    for train, test in FOLDS:
        mean, _, modes = svd_modes(train, 5)
        blocks, truth = modes.reshape(30, 2, 5), test - mean.reshape(30, 2)
        sensors = brute_force(blocks, 4)
        rows = np.concatenate(blocks[sensors])
        amplitudes = np.linalg.lstsq(rows, truth[:, sensors].reshape(len(test), -1).T)[0]
        residuals.append(truth - np.einsum("nsr,rm->mns", blocks, amplitudes))
    expected = np.sqrt(np.square(np.concatenate(residuals)).sum(axis=2).mean(axis=0))
    assert LAYOUT.expected_error == pytest.approx(expected)
