"""A small layout, and every number that a rig must get from it, calculated by hand.

Nothing is square or symmetric unless it has to be, so that a swap of two values shows.
"""

from dataclasses import replace

import numpy as np

from engine.data.plane import Plane
from engine.data.rig import Rig
from engine.data.source import Source
from engine.estimation.estimator import Estimator
from engine.estimation.gate import Gate, Prediction
from engine.evaluation.quality import Quality
from engine.layout import Layout
from engine.settings.hyperparameters import Hyperparameters
from engine.settings.settings import Settings

GRID_X, GRID_Y = [1.15, 10.1, 19.05, 28.0], [-5.2, 4.7, 14.6]
FIELD_POINTS = [1, 2, 3, 4, 6, 8, 11]
POINTS = [
    [10.1, -5.2],
    [19.05, -5.2],
    [28.0, -5.2],
    [1.15, 4.7],
    [19.05, 4.7],
    [1.15, 14.6],
    [28.0, 14.6],
]
SENSORS = [11, 4, 1]
SENSOR_POINTS = [[28.0, 14.6], [1.15, 4.7], [10.1, -5.2]]
READING_RANGE = [[[6.5, 19.0], [-9.0, 30.0]], [[-5.5, -1.0], [5.0, 7.0]], [[2.5, 3.5], [-42, -13]]]
VALID_FRACTION = [1.0, 0.875, 0.9375]
FAILURE_ERRORS = [0.61, 0.52, 0.43]

# 3 sensors, 2 components, 6 readings, 5 modes, 4 lags, and 8 frames of history.
LAGS = [0, 1, 3, 7]
READING_MEAN = [12.25, 10.5, -3.125, 6.0, 3.0, -27.5]
FEEDBACK = np.arange(1, 26).reshape(5, 5) / 700
GAINS = np.arange(-60, 60).reshape(4, 5, 6) / 7
READING_PRECISION = np.diag([9.0, 8, 7, 6, 5, 4]) + 1 / 3
MEAN = np.arange(14).reshape(7, 2) / 3
MODES = np.arange(70).reshape(7, 2, 5) / 11
SINGULAR_VALUES = [9.0, 7.0, 4.0, 2.0, 1.0]
EXPECTED_ERROR = [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7]

RIG = Rig((140, 70), (-3.0, 20.0), (0.25, -0.5), (24, 12), 1.25e-4, 1500.0)
# 0.25 mm and -0.5 mm in 125 µs.
PIXEL_TO_VELOCITY = [2.0, -4.0]
# The centres are at pixels (124, 10.8), (16.6, 30.6) and (52.4, 50.4).
WINDOWS = [[112, 5, 24, 12], [5, 25, 24, 12], [40, 44, 24, 12]]
# The training shifts, right and then down, are
#   3.25 to 9.5 and -7.5 to 2.25;  -2.75 to -0.5 and -1.75 to -1.25;  1.25 to 1.75 and 3.25 to 10.5.
# The limits are 3 whole pixels beyond them, or a quarter window (6, 3) from their rounded middle.
SHIFT_LIMITS = [[[0, 13], [-11, 6]], [[-8, 4], [-5, 2]], [[-4, 8], [0, 14]]]
# 1 + 1.85 over the fourth root of the 14 x 18, 13 x 8 and 13 x 15 shifts.
MIN_RATIOS = [1.4643, 1.5793, 1.4951]
# The image cuts the first at the right and the top, and the second at the left.
SEARCH_AREAS = [[112, 0, 28, 23], [0, 20, 33, 19], [36, 44, 36, 26]]

LAYOUT = Layout(
    settings=Settings(sensors=3, modes=5, snapshots=(2, 900, 9)),
    hyperparameters=Hyperparameters("dg", "history", 5, 0.375, lags=tuple(LAGS)),
    sensors=np.array(SENSORS),
    estimator=Estimator(
        name="history",
        feedback=FEEDBACK,
        gains=GAINS,
        lags=np.array(LAGS),
        reading_mean=np.array(READING_MEAN),
        reading_precision=READING_PRECISION,
    ),
    plane=Plane.from_axes(np.array(GRID_X), np.array(GRID_Y), "mm"),
    components=("u", "v"),
    unit="m/s",
    field_points=np.array(FIELD_POINTS),
    mean=MEAN,
    modes=MODES,
    singular_values=np.array(SINGULAR_VALUES),
    rig=RIG,
    reading_range=np.array(READING_RANGE),
    valid_fraction=np.array(VALID_FRACTION),
    expected_error=np.array(EXPECTED_ERROR),
    quality=Quality(
        training_error=0.3,
        projection_error=0.2,
        log_det=-4.5,
        efficiency=0.97,
        cv_error=0.35,
        cv_error_std=0.02,
        training_error_unsquared=0.54,
        cv_error_unsquared=0.58,
        paper_cv_error=0.77,
        failure_errors=tuple(FAILURE_ERRORS),
        folds=4,
        cv_error_spurious=0.38,
        cv_error_late=0.71,
    ),
    source=Source("array", ("synthetic",), "sha256:00", synthetic=True),
    training_snapshots=100,
    noise_variance=0.375,
)

GATE_LIMITS, PREDICTION_LIMITS = [4.5, 5.0, 6.25], [7.0, 4.25, 5.5]
PREDICTION_GAINS = np.arange(-50, 58).reshape(3, 6, 6) / 900
PREDICTION_PRECISION = np.diag([3.0, 5, 7, 9, 11, 13]) - 1 / 7
GATED_FORECAST = replace(
    LAYOUT.estimator,
    gate=Gate(
        np.array(GATE_LIMITS),
        6.5,
        Prediction(PREDICTION_GAINS, PREDICTION_PRECISION, np.array(PREDICTION_LIMITS)),
    ),
    latency=2,
)
