"""Synthetic layouts built from random numbers, for testing files without running a design."""

from dataclasses import fields, is_dataclass, replace

import numpy as np

from engine.data.plane import Plane
from engine.data.rig import Rig
from engine.data.source import Source
from engine.estimation.estimator import Estimator
from engine.evaluation.quality import Quality
from engine.layout import Layout
from engine.settings.hyperparameters import Hyperparameters
from engine.settings.settings import Settings
from io_formats.common.json_text import format_json
from io_formats.documents.layout_file import layout_to_document

RIG = Rig((320, 200), (-4.0, 17.0), (0.1, -0.1), (32, 24), 1e-4, 2000.0)


def made_layout(components=("u", "v"), sensors=4, modes=3, lags=(0, 1, 4), **changes):
    random = np.random.default_rng(1)
    plane = changes.pop("plane", None) or Plane.from_axes(
        np.linspace(0, 24, 9), np.linspace(1, 13, 5), "mm"
    )
    field_points = np.arange(2, len(plane))
    n, s, q = len(field_points), len(components), sensors * len(components)
    root = random.normal(size=(q, 2 * q))
    estimator = Estimator(
        name="history",
        feedback=0.3 * random.normal(size=(modes, modes)) / np.sqrt(modes),
        gains=random.normal(size=(len(lags), modes, q)),
        lags=np.array(lags),
        reading_mean=random.normal(size=q),
        reading_precision=root @ root.T,
    )
    layout = Layout(
        settings=Settings(sensors=sensors, modes=modes),
        hyperparameters=Hyperparameters("qd", "history", modes, lags=tuple(lags)),
        sensors=random.choice(field_points, sensors, replace=False),
        estimator=estimator,
        plane=plane,
        components=components,
        unit="m/s",
        field_points=field_points,
        mean=random.normal(size=(n, s)),
        modes=random.normal(size=(n, s, modes)).astype(np.float32),
        singular_values=np.linspace(9, 1, modes),
        rig=RIG,
        reading_range=np.sort(random.uniform(-3, 6, (sensors, s, 2))),
        valid_fraction=np.ones(sensors),
        expected_error=random.uniform(size=n),
        quality=Quality(0.3, 0.2, -4.0, 0.97, 0.35, 0.02, failure_errors=(0.4,) * sensors),
        source=Source("array", ("synthetic",), "sha256:00", synthetic=True),
        training_snapshots=100,
    )
    return replace(layout, **changes)


def assert_same(got, wanted):
    """Assert equality field by field, with arrays equal in shape and value."""
    if is_dataclass(wanted):
        for item in fields(wanted):
            assert_same(getattr(got, item.name), getattr(wanted, item.name))
    elif isinstance(wanted, np.ndarray):
        np.testing.assert_array_equal(got, wanted, strict=True)
    else:
        assert got == wanted


def layout_to_bytes(layout):
    return format_json(layout_to_document(layout))
