import numpy as np
import pytest

from io_formats.campaign.loading import load
from io_formats.common.errors import FileError
from io_formats.common.import_options import ImportOptions

X, Y = np.meshgrid(2.5 * np.arange(5), 2.5 * np.arange(4) - 5)
KEEP = ~((X < 4) & (Y < 1))


def table(header, row, keep=KEEP):
    cells = zip(X.ravel(), Y.ravel(), keep.ravel(), strict=True)
    rows = [row.format(x=x, y=y, xm=x / 1e3, ym=y / 1e3, k=int(k), word=k) for x, y, k in cells]
    return "\n".join([header, *rows[::-1]])


def matrix(keep=KEEP, delimiter=",", masked="0"):
    return "\n".join(delimiter.join("1" if k else masked for k in row) for row in keep)


def kept(tmp_path, text, encoding="utf-8", rows=slice(None), **options):
    np.savez(tmp_path / "data.npz", x=X[0], y=Y[rows, 0], p=np.ones((2, *X.shape)))
    (tmp_path / "body.csv").write_bytes(text.encode(encoding))
    options = ImportOptions(mask=str(tmp_path / "body.csv"), position_unit="mm", **options)
    return np.isfinite(load([tmp_path / "data.npz"], options).frame(0)).reshape(X.shape)


@pytest.mark.parametrize(
    "text",
    [
        matrix(),
        matrix(KEEP.T, " "),
        "The body\n" + matrix(delimiter=";", masked="0,0"),
        matrix(delimiter="\t", masked="NaN"),
        matrix(masked="FALSE").replace("1", "TRUE"),
        table("", "{x} {y} {k}"),
        table("", "{x},{y},{k},7"),
        table("note,mask,quality,Y,X", "ok,{k},0.5,{y},{x}"),
        table("x;y;inside", "{x};{y};{word}").replace(".", ","),
        table("x [m],y [m],mask", "{xm},{ym},{k}"),
        table("x,y,mask", "{x},{y},{k}").replace("\n0.0,0.0,0", "\n0.0,0.0,"),
        table("x,y,u,v", "{x},{y},{k},{k}"),
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_masks_in_many_forms(tmp_path, text, encoding):
    np.testing.assert_array_equal(kept(tmp_path, text, encoding), KEEP)


def test_a_matrix_starts_at_the_same_corner_as_the_data_file(tmp_path):
    np.testing.assert_array_equal(kept(tmp_path, matrix(), rows=slice(None, None, -1)), KEEP[::-1])


def test_a_matrix_may_start_with_a_row_of_nan(tmp_path):
    np.testing.assert_array_equal(kept(tmp_path, matrix(Y > -5, masked="nan")), Y > -5)


@pytest.mark.parametrize("name", ["B", "4"])
def test_the_mask_variable_chooses_a_column(tmp_path, name):
    found = kept(tmp_path, table("x,y,a,b", "{x},{y},1,{k}"), mask_variable=name)
    np.testing.assert_array_equal(found, KEEP)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (matrix(KEEP[1:]), "is on another grid: it has a 5 x 3 grid"),
        (matrix(masked="#N/A"), "line 1: '#N/A' is not a number"),
        (table("x,y,mask", "{x},{y},{k}").replace("7.5,2.5,1", "7.5,2.5,#DIV/0!"), "line 3"),
        (table("x [px],y [px],mask", "{x},{y},{k}"), "positions in px, but data.npz"),
        (table("x [m],y [m],mask", "{x},{y},{k}"), r"covers \(0, -5000\) to \(10000, 2500\)"),
        (table("x,y,mask", "{xm},{ym},{k}"), r"covers \(0, -0.005\) to \(0.01, 0.0025\)"),
        (table("x,y,mask", "{x},{y},{k}") + "\n0,-5,1", "different values for the same position"),
    ],
)
def test_a_mask_that_does_not_fit_is_named(tmp_path, text, cause):
    with pytest.raises(FileError, match=rf"body\.csv: .*{cause}"):
        kept(tmp_path, text)
