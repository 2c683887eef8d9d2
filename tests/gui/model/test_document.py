"""The document's states, with no widget and no thread: the test designs what the plan asks for."""

from dataclasses import replace

import pytest

from engine.base.progress import silent
from engine.data.rig import Rig
from engine.data.signals import Signals
from engine.data.source import Signal, Source
from engine.settings.settings import AUTO, Settings, Zones
from engine.study import Study
from gui.model.contents import Status
from gui.model.data import OpenData
from gui.model.design_work import begin_and_finish
from gui.model.document import Document
from gui.model.edits import with_sensors_of
from gui.model.plan import Plan
from gui.model.targets import OpenTarget
from io_formats.campaign.targets.target_input import TargetInput
from io_formats.common.import_options import ImportOptions
from io_formats.documents.project import Project, read_project, write_project
from tests.engine.flows import decaying, snapshots_of

SETTINGS = Settings(4, 3, folds=3)


def data(checksum="sha256:1", target=False, **options):
    snapshots = snapshots_of(decaying(40, 60, noise=0.5), 10, source=Source(checksum=checksum))
    lift = Signals(snapshots.values[:, 7, :1], (Signal("lift"),), Source(checksum="sha256:9"))
    opened = OpenTarget(TargetInput(("lift.csv",)), lift, lift.columns) if target else None
    study = Study(snapshots, None, lift if target else None)
    return OpenData(("run",), ImportOptions(**options), snapshots, study, None, opened)


def design(document):
    estimate, plan, moves = begin_and_finish(document.data, document.plan, document.kept, silent)
    document.set_layout(estimate.layout, plan, moves)
    assert document.status is Status.DESIGNED
    return document.layout


def change(document, **changes):
    document.edit("Change", replace(document.settings, **changes))


def around(position):
    x, y = position
    return Zones(forbidden=(((x - 0.4, y - 0.4), (x + 0.4, y - 0.4), (x, y + 0.4)),))


@pytest.fixture
def document():
    document = Document()
    document.open(Project(("run",), checksum="sha256:1", settings=SETTINGS), data=data())
    assert document.status is Status.NO_LAYOUT
    design(document)
    return document


def test_an_edit_makes_the_layout_stale_until_it_is_undone_or_reverted(document):
    layout = document.layout
    change(document, modes=2)
    assert document.status is Status.SETTINGS_CHANGED and document.current_layout is None
    document.history.undo()
    assert document.current_layout is layout
    document.history.redo()
    document.revert()
    assert (document.status, document.settings) == (Status.RESTORED, SETTINGS)


def test_a_time_of_the_rig_needs_no_design(document):
    estimator = document.layout.estimator
    change(document, rig=Rig(frame_rate=100))
    assert document.status is Status.RESTORED
    assert document.layout.estimator is estimator and document.layout.rig.frame_rate == 100


def test_a_zone_moves_only_the_sensor_inside_and_it_returns(document):
    first = document.layout
    change(document, zones=around(first.sensor_points[1]))
    moved = design(document)
    assert (moved.sensors != first.sensors).tolist() == [False, True, False, False]
    assert moved.predecessor.errors.cv_error == first.quality.cv_error
    change(document, zones=Zones())
    assert design(document).quality.cv_error == first.quality.cv_error
    assert "moved back" in document.moves


@pytest.mark.parametrize(("changes", "stay"), [({"gate": True}, True), ({"modes": 2}, False)])
def test_kept_sensors_are_let_go_by_a_setting_that_selects_others(document, changes, stay):
    change(document, min_spacing=0.5)
    design(document)
    change(document, **changes)
    assert bool(document.settings.kept) == bool(document.plan.predecessor) == stay


def test_an_edit_of_an_unfinished_design_gets_that_designs_error(document):
    first = document.layout
    document.set_plan("Pin", Plan(with_sensors_of(SETTINGS, first), unfinished=Plan(SETTINGS)))
    assert design(document).quality.cv_error == first.quality.cv_error
    assert document.plan.unfinished is None


def test_a_recommendation_is_reused_until_its_data_changes(document):
    change(document, method=AUTO, folds=0)
    found = design(document).hyperparameters
    change(document, sensors=3)
    assert (document.settings.method, document.plan.search.method) == (found.method, AUTO)
    change(document, snapshots=(5, None, None))
    assert (document.settings.method, document.plan.search) == (AUTO, None)


@pytest.mark.parametrize("other", [{"checksum": "sha256:2"}, {"zeros": "valid"}, {"target": True}])
def test_other_data_outdates_the_layout_until_the_first_comes_back(document, other):
    change(document, min_spacing=0.5)
    layout, plan = design(document), document.plan
    document.attach(data(**other))
    assert document.status is Status.DATA_CHANGED and document.editable_layout is None
    assert not document.settings.kept
    document.attach(data())
    assert (document.current_layout, document.plan) == (layout, plan)


def test_undo_does_not_restore_what_was_found_on_other_data(document):
    change(document, rig=Rig(frame_rate=100))
    change(document, modes=2)
    document.attach(data(target=True))
    design(document)
    document.history.undo()
    assert document.status is Status.SETTINGS_CHANGED and document.settings.method == "regression"


def test_units_only_name_the_values(document):
    estimator = document.layout.estimator
    document.attach(data(position_unit="mm"))
    assert document.current_layout.estimator is estimator


def test_a_layout_that_was_opened_alone_stays_when_its_data_arrives(document):
    layout = document.layout
    document.open(Project(settings=layout.settings, layout=layout))
    change(document, rig=Rig(frame_rate=100))
    document.attach(data())
    document.history.undo()
    assert document.status is Status.RESTORED and document.editable_layout is layout


@pytest.mark.parametrize("outdated", [False, True])
def test_a_project_opens_in_the_state_that_it_was_saved_in(document, tmp_path, outdated):
    change(document, zones=around(document.layout.sensor_points[0]))
    predecessor = design(document).predecessor
    document.attach(data(zeros="valid" if outdated else None))
    write_project(document.project({}), tmp_path / "a.fewpoint")
    document.open(read_project(tmp_path / "a.fewpoint"))
    assert document.status is (Status.DATA_CHANGED if outdated else Status.RESTORED)
    assert document.layout.predecessor == predecessor
