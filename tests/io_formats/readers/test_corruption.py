"""A truncated or overwritten file gives a result or a `FileError`, and no other exception."""

import contextlib
import io
import os

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.io import netcdf_file, savemat

from io_formats.campaign.loading import load
from io_formats.common.errors import FileError
from tests.io_formats import text_families
from tests.io_formats.readers.synthetic import FIELD, TEXT_FORMATS, X, Y, cells, text, vc7

ARRAYS = {"x": X, "y": Y, "u": FIELD[:2, ..., 0], "v": FIELD[:2, ..., 1]}


def saved(save):
    save(buffer := io.BytesIO())
    return buffer.getvalue()


def netcdf():
    with netcdf_file(buffer := io.BytesIO(), "w") as file:
        for name, size in (("time", None), ("y", len(Y)), ("x", len(X))):
            file.createDimension(name, size)
        for name, array in ARRAYS.items():
            variable = file.createVariable(
                name, "f4", ("time", "y", "x") if name in "uv" else (name,)
            )
            variable[:], variable.units, variable.scale_factor = array, "m", 2.0
        file.flush()
        return buffer.getvalue()


def session():
    frame = [*np.meshgrid(X, Y), *np.moveaxis(FIELD[0], 2, 0)]
    return {"resultslist": cells([frame, frame]).T, "calxy": 0.1, "calu": 2.0, "intarea": "32"}


FILES = {kind: text(*writer(0)).encode() for kind, (writer, *_) in TEXT_FORMATS.items()} | {
    "tecplot-block": b"VARIABLES=x,y,p\nZONE I=3,J=2,F=BLOCK\n0,1,2,0,1,2\n3*0,3*1\n4*2.5 7 8\n"
    b"ZONE I=3,J=2,F=BLOCK,VARSHARELIST=([1-2]=1),VARLOCATION=([3]=NODAL)\n1 2 3 4 5 6\n",
    "vc7": vc7(),
    "vc7-zlib": vc7(packing=2),
    "npy": saved(lambda file: np.save(file, FIELD[:2])),
    "npz": saved(lambda file: np.savez_compressed(file, **ARRAYS)),
    "mat": saved(lambda file: savemat(file, {"run": ARRAYS})),
    "mat-zlib": saved(lambda file: savemat(file, ARRAYS, do_compression=True)),
    "mat-pivlab": saved(lambda file: savemat(file, session())),
    "netcdf": netcdf(),
}
FILES |= text_families.contents()
FILES["vtk-text"] = (
    b"# vtk DataFile Version 2.0\n\nASCII\nDATASET POLYDATA\nFIELD f 1\nTimeValue 1 1 float\n0.5\n"
    b"POINTS 4 float\n0 0 0 1 0 0 1 1 0 0 1 0\nPOLYGONS 2 8\n3 0 1 2\n3 0 2 3\n"
    b"CELL_DATA 2\nSCALARS p float 1\nLOOKUP_TABLE default\n1.5 2.5\n"
)
FILES["vtp-text"] = (
    b'<VTKFile type="PolyData"><PolyData><Piece NumberOfPoints="4"><Points><DataArray '
    b'type="Float32">0 0 0 1 0 0 1 1 0 0 1 0</DataArray></Points><Polys><DataArray type="Int32" '
    b'Name="connectivity">0 1 2 0 2 3</DataArray><DataArray type="Int32" Name="offsets">3 6'
    b'</DataArray></Polys><CellData><DataArray type="Float32" Name="p">1.5 2.5</DataArray>'
    b"</CellData></Piece></PolyData></VTKFile>"
)
FILES["taps"] = b"tap,x/c,Cp\nA,0.1,1.5\nB,0.4,2.5\nC,0.4,3.5\nD,0.9,0.5\n"
FILES["wide"] = b"x,y,p1,p2,p3,p4\n0,0,1,2,3,4\n1,0,5,6,7,9\n0,1,2,2,1,3\n1,1,8,6,4,4\n"
PLACES = st.one_of(st.integers(0, 400), st.integers(0, 4000))
PATCHES = st.one_of(
    st.binary(max_size=4),
    st.text('0123456789-+.,;e"=#*\t \n', max_size=12).map(str.encode),
    st.sampled_from(
        [b"\xff\xff\xff\x7f", b"\0\0\0\0", b"nan", b"inf", b"1e999", b"1e300", b"\nZONE "]
    ),
)


@pytest.mark.parametrize("kind", FILES)
@settings(max_examples=int(os.environ.get("FEWPOINT_FUZZ_EXAMPLES", "60")))
@given(st.lists(st.tuples(PLACES, PATCHES, st.booleans()), max_size=3), st.none() | PLACES)
def test_only_a_file_error_is_raised(tmp_path_factory, kind, patches, cut):
    data = bytearray(FILES[kind])
    for place, patch, overwrite in patches:
        start = place % len(data)
        data[start : start + len(patch) * overwrite] = patch
    (path := tmp_path_factory.getbasetemp() / "damaged").write_bytes(data[:cut])
    with contextlib.suppress(FileError):
        snapshots = load([path])
        assert not np.isinf(snapshots.values).any()
        assert np.isfinite(snapshots.plane.points).all()


@pytest.mark.parametrize("kind", FILES)
def test_the_undamaged_files_open(tmp_path, kind):
    (tmp_path / "whole").write_bytes(FILES[kind])
    assert np.isfinite(load([tmp_path / "whole"]).values).any()


@pytest.mark.parametrize(
    "content",
    [b"<VTKFile " + b"<AppendedData " * 200_000, b"% a\n" + b"\n" * 500_000 + b"x,y\n1,2\n3,4\n"],
    ids=["tags that never close", "blank lines"],
)
def test_a_long_repeat_is_refused_and_not_searched_from_each_of_its_places(tmp_path, content):
    """Such a search would take hours."""
    (tmp_path / "damaged").write_bytes(content)
    with pytest.raises(FileError):
        load([tmp_path / "damaged"])
