import os
import re

import numpy as np
import pytest

from io_formats.campaign import cache
from io_formats.campaign.copying import Copier
from io_formats.campaign.loading import load
from io_formats.common.errors import FileError
from io_formats.common.import_options import ImportOptions
from io_formats.common.overwriting import forget_opened, require_not_opened
from io_formats.readers.core.description import describe
from tests.io_formats.readers.synthetic import assert_is_field, write_series


@pytest.fixture
def entries(tmp_path, monkeypatch):
    monkeypatch.setenv("FEWPOINT_HOME", str(tmp_path / "home"))
    monkeypatch.setattr(cache, "MIN_INPUT_BYTES", 0)
    return lambda: list((tmp_path / "home" / "cache").glob("*"))


def aged(folder):
    for path in folder.iterdir():
        os.utime(path, (1e9, 1e9))
    return folder


def change_a_vector(path):
    """An edit that keeps the file's size."""
    path.write_bytes(re.sub(rb"\t0\t0(?=\r?\n)", b"\t7\t7", path.read_bytes()))


def test_a_second_opening_parses_no_series(tmp_path, entries, monkeypatch):
    folder = aged(write_series(tmp_path / "run", "tsi"))
    before = set(folder.iterdir())
    first = load([folder])
    monkeypatch.delattr(Copier, "copy")
    second = load([folder])
    assert_is_field(second)
    assert describe(second) == describe(first)
    assert set(folder.iterdir()) == before


def test_the_mask_of_a_cached_series_is_still_an_input(tmp_path, entries):
    folder = aged(write_series(tmp_path / "run", "tsi"))
    np.save(mask := tmp_path / "mask.npy", np.ones(load([folder]).plane.grid.shape))
    os.utime(mask, (1e9, 1e9))
    for _ in range(2):
        forget_opened()
        load([folder], ImportOptions(mask=str(mask)))
        with pytest.raises(FileError, match="is one of the inputs"):
            require_not_opened(mask)
    assert len(entries()) == 2


def test_changed_files_and_options_are_noticed(tmp_path, entries):
    folder = aged(write_series(tmp_path / "run", "davis8"))
    load([folder])
    assert not np.isnan(load([folder], ImportOptions(zeros="valid")).values).any()
    path = folder / "B00002.txt"
    change_a_vector(path)
    os.utime(path, (1e9, 1e9 + 1))
    assert np.nanmax(load([folder]).frame(1)) == 7
    path.unlink()
    assert len(load([folder])) == 5


@pytest.mark.parametrize("has_change_times", [True, False])
def test_an_edit_that_keeps_size_and_time_is_noticed(
    tmp_path, entries, monkeypatch, has_change_times
):
    if not has_change_times:
        monkeypatch.setattr(cache, "change_time", lambda *_: None)
    folder = aged(write_series(tmp_path / "run", "davis8"))
    for _ in range(2):
        load([folder])
    assert len(entries()) == 1
    change_a_vector(folder / "B00002.txt")
    assert np.nanmax(load([aged(folder)]).frame(1)) == 7


def test_files_written_just_now_are_not_cached(tmp_path, entries, monkeypatch):
    folder = aged(write_series(tmp_path / "run"))
    monkeypatch.setattr(cache.time, "time", lambda: 1e9 + 1)
    load([folder])
    assert not entries()


def test_a_damaged_entry_is_only_a_miss(tmp_path, entries):
    folder = aged(write_series(tmp_path / "run"))
    load([folder])
    (entry,) = entries()
    whole = entry.read_bytes()
    for place in range(0, len(whole), 211):
        for damaged in (
            whole[:place],
            whole[:place] + bytes([whole[place] ^ 5]) + whole[place + 1 :],
        ):
            entry.write_bytes(damaged)
            assert_is_field(load([folder]))


def test_the_cache_stays_within_its_limit(tmp_path, entries, monkeypatch):
    monkeypatch.setattr(cache, "LIMIT", 10_000)
    for name in "abcd":
        load([aged(write_series(tmp_path / name))])
        assert 0 < sum(entry.stat().st_size for entry in entries()) <= 10_000


def test_a_cache_that_cannot_be_written_does_no_harm(tmp_path, entries):
    (tmp_path / "home").write_text("a file in the way", encoding="utf-8")
    assert_is_field(load([aged(write_series(tmp_path / "run"))]))
