"""Every import option acts on every family of files, or a warning says that it does not."""

from dataclasses import fields, replace

import numpy as np
import pytest

import fewpoint
from engine.base.errors import FewpointError
from io_formats.campaign.loading import convert, load
from io_formats.common.import_options import NO_OPTIONS, ImportOptions
from tests.fewpoint.cli.running import run_command
from tests.io_formats.families import write_every_family
from tests.io_formats.readers.synthetic import BAD, FIELD, NX, NY, assert_is_field

# For each option, values of which at least one must change a reading that obeys it.
TRIED = {
    "variables": [("absent",)],
    "coordinates": [("absent", "missing")],
    "axes": [("t", "c", "p")],
    "grid": [(3, 3)],
    "fastest": ["x", "y"],
    "flag_column": ["absent"],
    "flag_rule": ["positive-valid", "zero-valid"],
    "stage": ["original", "smoothed"],
    "mask": ["absent.npy"],
    "mask_variable": ["absent"],
    "invert_mask": [True],
    "files": ["absent*"],
    "position_unit": ["furlong"],
    "value_unit": ["knot"],
}
# Plain ASCII reads the same in most encodings, and so do whole numbers with either decimal mark.
FOR_TEXT = {"encoding": "cp932", "decimal": "point"}
# These act only on certain values or files, and do so after any reader has finished.
AFTER_READING = {"zeros", "skip_bad", "keep_fill_values"}


def reading(path, options):
    snapshots = load([path], options)
    arrays = snapshots.values[:, :], snapshots.plane.points
    return [array.tobytes() for array in arrays], snapshots.unit, snapshots.plane.unit


def warns(path, options):
    return any("has no effect" in text for text in load([path], options).source.warnings)


@pytest.fixture(scope="module")
def families(tmp_path_factory):
    found = []
    for path, *flags in write_every_family(tmp_path_factory.mktemp("families")).values():
        options = ImportOptions(axes=tuple(flags[1].split(","))) if flags else NO_OPTIONS
        found.append((path, options, reading(path, options)))
    return found


def test_no_option_is_left_out():
    assert TRIED.keys() | FOR_TEXT.keys() | AFTER_READING == {
        item.name for item in fields(ImportOptions)
    }


@pytest.mark.parametrize("name", TRIED)
def test_an_option_changes_the_reading_or_gets_a_warning(families, name):
    def is_ignored(path, options, usual):
        try:
            tried = [replace(options, **{name: value}) for value in TRIED[name]]
            return all(reading(path, each) == usual and not warns(path, each) for each in tried)
        except FewpointError:
            return False

    assert [family[0] for family in families if is_ignored(*family)] == []


@pytest.mark.parametrize("name", FOR_TEXT)
def test_an_option_for_text_is_taken_by_tables_and_changes_no_binary_file(families, name):
    for path, options, usual in families:
        given = replace(options, **{name: FOR_TEXT[name]})
        if path.endswith((".csv", ".txt", ".raw", "davis8", "dantec", "pivlab", "openpiv")):
            assert reading(path, given) == usual and not warns(path, given)
        elif path.endswith((".vc7", ".npy", ".npz", ".mat", ".h5", ".nc", ".vti", ".vtk", ".pvd")):
            assert reading(path, given) == usual and warns(path, given)


def test_zeros_act_on_converted_data_that_stays_on_disk(tmp_path):
    np.save(tmp_path / "a.npy", np.where(BAD[..., None], 0, FIELD[..., :2]))
    convert([tmp_path / "a.npy"], tmp_path / "a.h5")
    for name in ("a.npy", "a.h5"):
        snapshots = load([tmp_path / name], ImportOptions(zeros="invalid"), memory=NX * NY)
        assert_is_field(snapshots, placed=False)


def test_an_option_without_effect_only_gives_a_warning(tmp_path, capsys):
    np.save(path := tmp_path / "a.npy", FIELD)
    with pytest.warns(fewpoint.FewpointWarning, match="Without a text file.*\\(encoding="):
        fewpoint.load(path, encoding="cp932")
    outcome = run_command(capsys, "info", path, "--stage", "filtered")
    assert outcome.status == 0 and "has no effect (--stage)" in outcome.err
