"""Runs in the document, with no widget and no thread: the test reads and designs."""

import gc
import weakref

import numpy as np
import pytest

from engine.base.errors import SettingsError
from engine.base.progress import silent
from engine.settings.settings import AUTO, Settings
from engine.study import Study
from gui.model.contents import Status
from gui.model.data import DataFiles, OpenData
from gui.model.document import Document
from gui.model.edits import with_sensors_of
from gui.model.run_edits import including, with_entry, without_run
from gui.model.run_files import Inseparable, files_with, files_without
from gui.model.targets import OpenTarget
from io_formats.campaign.loading import convert, load
from io_formats.campaign.targets.target_input import FIELD, SIGNALS, TargetInput
from io_formats.common.errors import FileError
from io_formats.common.import_options import NO_OPTIONS
from io_formats.documents.project import read_project, write_project
from tests.gui.model.test_document import change, design
from tests.gui.window.synthetic import write_run, write_stack

LENGTHS = (20, 24, 28)
LABELS = {"run_names": ("a", "b", "c"), "conditions": (0.0, 5.0, 10.0)}


def read(files):
    snapshots = load(files.inputs, files.options)
    target = files.target and OpenTarget.read(files.target, snapshots, silent, None)
    study = Study(snapshots, None, target and target.values)
    return OpenData(files.inputs, files.options, snapshots, study, None, target)


def opened(*inputs, target=None):
    return read(DataFiles(tuple(map(str, inputs)), NO_OPTIONS, target))


def remove(document, number):
    settings = without_run(document.settings, document.snapshots, number)
    shorter = read(files_without(document.data, number, silent))
    document.change_runs("Remove run", shorter, settings)


def travel(document, back):
    other = document.runs_needed(back)
    document.travel(back, other and read(other.files))


def write_table(path, values):
    np.savetxt(path, values, header="lift", comments="")
    return str(path)


@pytest.fixture
def stacks(tmp_path):
    return [write_stack(tmp_path / "runs" / f"U{k}.npz", k, n) for k, n in enumerate(LENGTHS)]


@pytest.fixture
def document(stacks):
    document = Document()
    document.open_data(opened(*stacks))
    change(document, sensors=4, modes=3, folds=3, **LABELS)
    design(document)
    return document


def test_entries_are_padded_and_trimmed():
    settings = with_entry(Settings(), "conditions", 3, 0.0)
    assert settings.conditions == (None, None, 0.0)
    assert with_entry(settings, "conditions", 3, None) == Settings()
    assert with_entry(Settings(), "run_names", 2, "b").run_names == ("", "b")


def test_what_is_said_of_runs_follows_them(document):
    settings = Settings(exclude_runs=(1, 3), run_rates=(1.0, None, 3.0), **LABELS)
    after = without_run(settings, document.snapshots, 1)
    assert (after.run_names, after.conditions) == (("b", "c"), (5.0, 10.0))
    assert (after.exclude_runs, after.run_rates) == ((2,), (None, 3.0))
    with pytest.raises(SettingsError, match="At least one run"):
        without_run(settings, document.snapshots, 2)
    with pytest.raises(SettingsError, match="At least one run"):
        including(settings, document.snapshots, 2, False)


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ((5, 50, None), (5, 26, None)),
        ((30, None, 2), (20, None, 2)),
        ((None, 10, None), (None, 10, None)),
        ((22, 40, None), (None, None, None)),
    ],
)
def test_the_snapshot_range_keeps_its_ends(document, before, after):
    assert without_run(Settings(snapshots=before), document.snapshots, 2).snapshots == after


def test_the_rate_of_the_last_run_becomes_the_recording_rate(stacks):
    after = without_run(Settings(run_rates=(1.0, 2.0)), opened(*stacks[:2]).snapshots, 1)
    assert (after.recording_rate, after.run_rates) == (2.0, ())


def test_undo_gives_back_the_run_and_the_layout_but_holds_no_snapshots(document, tmp_path):
    layout, settings, held = document.layout, document.settings, weakref.ref(document.snapshots)
    document.mark_saved(tmp_path / "p.fewpoint")
    remove(document, 2)
    assert document.status is Status.DATA_CHANGED and document.modified
    gc.collect()
    assert held() is None
    shorter = design(document)
    assert [run.name for run in shorter.quality.run_errors] == ["a", "c"]
    travel(document, back=True)
    assert document.current_layout is layout and document.settings == settings
    assert document.snapshots.run_lengths == LENGTHS and not document.modified
    travel(document, back=False)
    assert document.current_layout is shorter and len(document.inputs) == 2


@pytest.mark.parametrize("name", ["", "*.npz"])
def test_a_folder_or_a_wildcard_gives_way_to_its_other_runs(stacks, name):
    data = opened(stacks[0].parent / name)
    assert files_without(data, 2, silent).inputs == (str(stacks[0]), str(stacks[2]))


def test_a_series_that_was_named_file_by_file_goes_as_a_whole(tmp_path):
    first = write_run(tmp_path / "slow", snapshots=5)
    files = sorted(write_run(tmp_path / "fast", 1, snapshots=6).iterdir())
    data = opened(first, *files)
    assert files_without(data, 2, silent).inputs == (str(first),)
    assert files_without(data, 1, silent).inputs == tuple(map(str, files))


def test_a_run_whose_file_has_gone_can_be_removed(document, stacks):
    stacks[1].unlink()
    remove(document, 2)
    assert document.snapshots.run_lengths == (20, 28)


def test_runs_of_one_converted_file_stay_together(stacks, tmp_path):
    convert(stacks[:2], tmp_path / "both.h5")
    data = opened(tmp_path / "both.h5", stacks[2])
    with pytest.raises(Inseparable, match=r"one of 2 runs in both\.h5"):
        files_without(data, 2, silent)
    assert files_without(data, 3, silent).inputs == (str(tmp_path / "both.h5"),)


def test_a_run_takes_its_own_target_with_it(stacks, tmp_path):
    tables = tuple(write_table(tmp_path / f"{n}.csv", np.sin(np.arange(n))) for n in LENGTHS)
    data = opened(*stacks, target=TargetInput(tables, kind=SIGNALS))
    assert read(files_without(data, 1, silent)).named_target.inputs == tables[1:]
    data = opened(*stacks, target=TargetInput((str(stacks[0].parent),), kind=FIELD))
    assert read(files_without(data, 3, silent)).target_values.run_lengths == LENGTHS[:2]


def test_one_table_for_all_runs_is_replaced_and_not_divided(stacks, tmp_path):
    table = write_table(tmp_path / "all.csv", np.sin(np.arange(44)))
    data = opened(*stacks[:2], target=TargetInput((table,), kind=SIGNALS))
    with pytest.raises(Inseparable, match=r"all\.csv"):
        files_without(data, 1, silent)
    longer = write_table(tmp_path / "longer.csv", np.sin(np.arange(72)))
    assert len(read(files_with(data, (str(stacks[2]),), (longer,), silent)).snapshots) == 72


def test_a_run_in_other_units_is_refused_with_the_cause(tmp_path):
    data, other = opened(write_run(tmp_path / "a", snapshots=5)), write_run(tmp_path / "b", 1, 5)
    for path in other.iterdir():
        path.write_text(path.read_text(encoding="utf-8").replace("m/s", "px"), encoding="utf-8")
    with pytest.raises(FileError, match="values in px"):
        files_with(data, (str(other),), (), silent)


def test_labels_keep_a_recommendation_and_other_settings_search_again(document):
    change(document, method=AUTO)
    layout = design(document)
    change(document, run_names=("x",))
    assert document.current_layout.estimator is layout.estimator
    assert document.layout.quality.run_errors[0].name == "x"
    change(document, sensors=3)
    design(document)
    for changes in ({"exclude_runs": (1,)}, {"fold_by": "run"}, {"weights": "area"}):
        change(document, **changes)
        assert document.settings.method == AUTO and document.stale
        document.history.undo()
    change(document, run_rates=(100.0,))
    assert document.plan.search and document.settings.method != AUTO


def test_sensors_placed_by_hand_stay_through_changes_of_the_runs(document):
    document.edit("Keep", with_sensors_of(document.settings, document.layout))
    sensors = design(document).sensors.tolist()
    change(document, exclude_runs=(1,))
    assert design(document).sensors.tolist() == sensors
    remove(document, 3)
    assert design(document).sensors.tolist() == sensors


def test_a_stored_layout_takes_the_present_labels(document):
    layout = document.layout
    change(document, exclude_runs=(2,), run_names=("new",))
    design(document)
    document.restore("Show", layout)
    assert (document.settings.exclude_runs, document.settings.run_names) == ((), ("new",))
    assert document.layout.quality.run_errors[0].name == "new" and not document.settings.kept


def test_a_layout_of_other_runs_and_the_project_each_keep_their_own(document, tmp_path):
    change(document, exclude_runs=(3,))
    layout = design(document)
    remove(document, 1)
    document.revert()
    assert (document.settings.exclude_runs, document.settings.run_names) == ((2,), ("b", "c"))
    change(document, sensors=3)
    design(document)
    document.restore("Show", layout)
    change(document, run_names=("x", "y"))
    assert document.settings.exclude_runs == (2,)
    assert [run.name for run in document.current_layout.quality.run_errors] == ["a", "b", "c"]
    write_project(document.project({}), tmp_path / "p.fewpoint")
    document.open(read_project(tmp_path / "p.fewpoint"))
    assert document.status is Status.RESTORED and document.settings.run_names == ("x", "y")
