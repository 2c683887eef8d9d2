"""A file that is not read is named for what it is, with the way to export its data."""

import io
import zipfile

import pytest

from io_formats.common.errors import FileError
from tests.io_formats.readers.files import load_file, load_series


def workbook():
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        for name in ("[Content_Types].xml", "xl/workbook.xml"):
            archive.writestr(name, "<a/>")
    return buffer.getvalue()


@pytest.mark.parametrize("load", [load_file, lambda folder, one: load_series(folder, [one] * 3)])
@pytest.mark.parametrize(
    ("content", "advice"),
    [
        (workbook(), "Excel.*CSV"),
        (b"\xd0\xcf\x11\xe0" + bytes(600), "Excel.*CSV"),
        (b"#!TDV112" + bytes(60), "binary Tecplot.*ASCII"),
        (b"#!SZPLT 105BF" + bytes(60), "binary Tecplot.*ASCII"),
        (b"/* case */\nFoamFile\n{ class volVectorField; }", "OpenFOAM.*sample a surface"),
        (b"PK\x03\x04" + bytes(60), "a zip archive"),
    ],
    ids=["xlsx", "xls", "plt", "szplt", "foam", "zip"],
)
def test_the_message_says_how_to_export_it(tmp_path, load, content, advice):
    with pytest.raises(FileError, match=advice) as error:
        load(tmp_path, content)
    assert "corrupt" not in error.value.cause
