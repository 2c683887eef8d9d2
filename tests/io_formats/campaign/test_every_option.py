"""Every import option acts on every family of files, or is refused."""

from dataclasses import fields, replace

import numpy as np
import pytest

import fewpoint
from engine.base.errors import FewpointError, SettingsError
from engine.base.progress import silent
from io_formats.campaign.loading import convert, load
from io_formats.common.import_options import NO_OPTIONS, ImportOptions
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
    snapshots = load([path], options, silent, None, NO_OPTIONS)
    arrays = snapshots.values[:, :], snapshots.plane.points
    return [array.tobytes() for array in arrays], snapshots.unit, snapshots.plane.unit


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
def test_an_option_changes_the_reading_or_is_refused(families, name):
    def is_ignored(path, options, usual):
        try:
            return all(reading(path, replace(options, **{name: v})) == usual for v in TRIED[name])
        except FewpointError:
            return False

    assert [family[0] for family in families if is_ignored(*family)] == []


@pytest.mark.parametrize("name", FOR_TEXT)
def test_an_option_for_text_is_taken_by_tables_and_refused_by_binary_files(families, name):
    for path, options, usual in families:
        given = replace(options, **{name: FOR_TEXT[name]})
        if path.endswith((".csv", ".txt", ".raw", "davis8", "dantec", "pivlab", "openpiv")):
            assert reading(path, given) == usual
        elif path.endswith((".vc7", ".npy", ".npz", ".mat", ".h5", ".nc", ".vti", ".vtk", ".pvd")):
            with pytest.raises(SettingsError, match="has no effect"):
                reading(path, given)


def test_zeros_act_on_converted_data_that_stays_on_disk(tmp_path):
    np.save(tmp_path / "a.npy", np.where(BAD[..., None], 0, FIELD[..., :2]))
    convert([tmp_path / "a.npy"], tmp_path / "a.h5")
    for name in ("a.npy", "a.h5"):
        snapshots = load([tmp_path / name], ImportOptions(zeros="invalid"), memory=NX * NY)
        assert_is_field(snapshots, placed=False)


def test_a_stored_option_without_effect_only_gives_a_warning(tmp_path):
    np.save(path := tmp_path / "a.npy", FIELD)
    stored = ImportOptions(encoding="cp932")
    (warning,) = load([path], stored, tolerated=stored).source.warnings
    assert "(--encoding) has no effect without a text file" in warning
    with pytest.raises(SettingsError, match=r"\(--stage\) has no effect"):
        load([path], replace(stored, stage="filtered"), tolerated=stored)
    with pytest.raises(SettingsError, match=r"\(--encoding\) has no effect"):
        fewpoint.load(path, encoding="cp932")
