from types import SimpleNamespace

import numpy as np
import pytest

from engine.base.progress import silent
from engine.data.plane import Plane
from engine.data.snapshots import Snapshots
from engine.design.checking import estimate_amplitudes
from engine.settings.settings import Settings
from engine.study import Study
from gui.views.field.field_view import FieldView
from tests.gui.views.field.pointer import FieldUser


@pytest.fixture(scope="session")
def flow():
    """Synthetic waves on whole millimetres, 24 by 12, with a hole at (20, 2) and its results."""
    plane = Plane.from_axes(np.arange(24.0), np.arange(12.0), "mm")
    x, y = plane.points.T
    phase = x / 3 - np.arange(40)[:, None] / 2
    values = np.stack([2 + 2 * np.sin(phase) * y / 11, np.cos(2 * phase + y / 4)], axis=2)
    values += np.random.default_rng(0).normal(0, 0.05, values.shape)
    values[:, plane.nearest((20, 2))] = np.nan
    snapshots = Snapshots(values, plane, ("u", "v"), "m/s")
    study, settings = Study(snapshots), Settings(sensors=6, modes=4)
    layout = study.design(settings, silent, curve=True)
    return SimpleNamespace(
        snapshots=snapshots,
        survey=study.survey(settings, silent),
        spectrum=study.spectrum(settings, silent),
        layout=layout,
        amplitudes=estimate_amplitudes(layout, snapshots, silent),
        comparison=study.compare(settings, ("qd", "random"), silent),
    )


@pytest.fixture
def view(qtbot):
    view = FieldView()
    qtbot.addWidget(view, before_close_func=FieldView.stop)
    view.resize(900, 620)
    with qtbot.waitActive(view):
        view.show()
        view.activateWindow()
    view.setFocus()
    return view


@pytest.fixture
def user(view):
    return FieldUser(view)


@pytest.fixture
def loaded_view(view, flow):
    """The view, showing the flow and all its results, but no sensors and no arrows."""
    view.set_snapshots(flow.snapshots)
    view.set_survey(flow.survey)
    view.set_spectrum(flow.spectrum)
    view.set_layout(flow.layout, flow.amplitudes)
    view.set_candidates(flow.survey.reliable)
    view.toolbar.arrows.setChecked(False)
    return view
