import sys

import pytest

from io_formats.common.atomic import require_writable
from io_formats.common.errors import FileError
from io_formats.common.windows.names import why_not_allowed


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("aux.h5", "the name AUX"),
        ("Com1 .mask.png", "the name COM1"),
        ("run 12:30.json", "allow ':'"),
        ("which?.csv", "allow '?'"),
    ],
)
def test_an_output_that_windows_cannot_store_is_refused_at_once(tmp_path, name, cause):
    with pytest.raises(FileError) as caught, pytest.MonkeyPatch.context() as patch:
        patch.setattr(sys, "platform", "win32")
        require_writable(tmp_path / name)
    assert cause in str(caught.value) and name in str(caught.value)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("name", ["auxiliary.h5", "com10.json", "run.con.csv", "風洞 [2].h"])
def test_similar_names_are_allowed(name):
    assert why_not_allowed(name) is None
