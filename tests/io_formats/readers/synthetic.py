"""A small, non-square synthetic field, and writers of it in each vendor's form."""

import struct
import zlib
from functools import partial

import h5py
import numpy as np
import pytest
from scipy.io import savemat

NX, NY, COUNT = 7, 5, 6
X = -3.0 + 1.5 * np.arange(NX)
Y = 10.0 + 1.25 * np.arange(NY)
EDGES = np.r_[X, X[-1] + 1.5] - 0.75, np.r_[Y, Y[-1] + 1.25] - 0.625
"""Of the cells whose centres are X and Y."""
_RANDOM = np.random.default_rng(3)
FIELD = np.round(_RANDOM.normal(2.0, 1.0, (COUNT, NY, NX, 3)), 4)
"""(snapshots, y, x, components), with both axes ascending."""
BAD = np.zeros((NY, NX), dtype=bool)
BAD[1, 2] = BAD[3, 5] = BAD[3, 4] = True


def expected(count=COUNT, components=2, gaps=True):
    values = FIELD[:count, ..., :components].copy()
    if gaps:
        values[:, BAD] = np.nan
    return values.reshape(count, NX * NY, components)


def assert_is_field(snapshots, count=COUNT, components=2, gaps=True, placed=True, factor=1.0):
    assert snapshots.plane.grid.shape == (NY, NX)
    if placed:
        np.testing.assert_allclose(snapshots.plane.grid.x, X * factor, atol=1e-6 * factor)
        np.testing.assert_allclose(snapshots.plane.grid.y, Y * factor, atol=1e-6 * factor)
    np.testing.assert_allclose(snapshots.values[:, :], expected(count, components, gaps), atol=1e-5)


def nodes(index, y_descends=False, y_fastest=False):
    """(x, y, u, v, w, bad) of each node, in a file's order."""
    rows = range(NY)[:: -1 if y_descends else 1]
    places = [(j, i) for j in rows for i in range(NX)]
    if y_fastest:
        places = [(j, i) for i in range(NX) for j in rows]
    return [(X[i], Y[j], *FIELD[index, j, i], BAD[j, i]) for j, i in places]


def zeroed(index, **order):
    return [
        (x, y, *((0, 0, 0) if bad else rest), bad) for x, y, *rest, bad in nodes(index, **order)
    ]


def text(header, rows, delimiter):
    lines = [delimiter.join(c if isinstance(c, str) else f"{c:g}" for c in row) for row in rows]
    return "\n".join([*header, *lines]) + "\n"


def _davis8(k):
    header = f'#DaVis 8.1.6 2D-vector 16 {NY} {NX} "" "mm" "" "mm" "velocity" "m/s"'
    return [header], [row[:4] for row in zeroed(k, y_descends=True)], "\t"


def _davis7_stereo(k):
    header = f'#DaVis 7.2.2 3D-vector 16 {NY} {NX} "position" "mm" "position" "mm" "velocity" "m/s"'
    return [header], [row[:5] for row in zeroed(k)], "\t"


def _davis10(k):
    header = f'#DaVis 10.x 2C vector field 4 {NY} {NX} "x [mm]";"y [mm]";"Vx [m/s]";"Vy [m/s]"'
    return [header], [row[:4] for row in zeroed(k, y_descends=True)], ";"


def _davis10_csv(k):
    header = "x [mm];y [mm];Velocity u [m/s];Velocity v [m/s];Velocity |V| [m/s];du/dx [1/s]"
    return [header], [(*row[:4], 9, 0.5) for row in zeroed(k)], ";"


def _davis_tecplot(k):
    header = ['TITLE = "B1"', 'VARIABLES = "x [mm]", "y [mm]", "Vx [m/s]", "Vy [m/s]", "isValid"']
    header += [f'ZONE T="Frame 0", I={NX}, J={NY}, F=POINT', "STRANDID=1, SOLUTIONTIME=0"]
    return header, [(*row[:4], not row[5]) for row in zeroed(k, y_descends=True)], " "


def _tsi(k):
    stated = {"SourceImageWidth": 200, "SourceImageHeight": 100, "MicrosecondsPerDeltaT": 50}
    stated |= {"MicrometersPerPixelX": 100, "MicrometersPerPixelY": 100}
    stated |= {"OriginInImageX": 40, "OriginInImageY": 170}
    header = (
        'TITLE="C:\\zone 2\\a.vec" VARIABLES="X mm", "Y mm", "U m/s", "V m/s", "CHC", '
        '"Uncertainty Low", "Uncertainty High", '
        + " ".join(f'DATASETAUXDATA {name}="{value}"' for name, value in stated.items())
        + f" ZONE I={NX}, J={NY}, F=POINT"
    )
    rows = nodes(k, y_descends=True)
    return [header], [(*row[:4], -1 if row[5] else 4, 0.1, 0.2) for row in rows], ", "


def _tsi_stereo(k):
    header = (
        'TITLE="04" VARIABLES="X mm", "Y mm", "Z mm", "U m/s", "V m/s", "W m/s", "CHC", '
        f'"Residual pixels", ZONE T="3D Velocity" I={NX}, J={NY}, K=1, F=POINT'
    )
    lost = ("9.99e+009",) * 3 + (-1,)
    return [header], [(*r[:2], 0, *(lost if r[5] else (*r[2:5], 1)), 0) for r in nodes(k)], ", "


def _dantec_header(stamp):
    size = f"GridSize:{{Width={NX}, Height={NY}}}"
    return [">>*HEADER*<<", "FileID:DSExport.CSV", size, f"TimeStamp:{stamp}", ">>*DATA*<<"]


def _dantec(k):
    names = "x,y,x (pix)[pix],y (pix)[pix],x (mm)[mm],y (mm)[mm],"
    names += "U pix[pix],V pix[pix],U[m/s],V[m/s],Status"
    rows = [
        (n % NX, n // NX, x * 10 + 40, y * 10, x, y, u * 2, v * 2, u, v, 1 if bad else 16 * (n % 2))
        for n, (x, y, u, v, _, bad) in enumerate(nodes(k))
    ]
    return [*_dantec_header(5 + k / 100), names], rows, ","


def _dantec_quoted(k):
    names = '"X (mm)[mm]","Y (mm)[mm]","Z (mm)[mm]","Status[-]","U[m/s]","V[m/s]"'
    rows = [(*r[:2], 0, '"Rejected"' if r[5] else '"Valid"', *r[2:4]) for r in nodes(k)]
    return [*_dantec_header(f"#{k + 1}, {k * 10} ms"), names], rows, ","


def _dantec_tecplot(k):
    header = ['TITLE="DynamicStudio Exported Data"']
    header += ['VARIABLES= "x (mm)[mm]" "y (mm)[mm]" "U[m/s]" "V[m/s]" "Status"']
    header += [f'ZONE T="DynamicStudio Data" I={NX} J={NY} F=POINT']
    return header, [(*row[:4], 4 * row[5]) for row in nodes(k)], " "


_PIVLAB_FRAME = (
    "FRAME: 1, filenames: A: a.tif & B: b.tif, conversion factor xy (px -> m): 0.0002, "
    "conversion factor uv (px/frame -> m/s): 0.02"
)


def _pivlab(k):
    header = ["PIVlab, ASCII chart output - 10-May-2020", _PIVLAB_FRAME]
    header += ["x [m] y [m] u [m/s] v [m/s] Vector type [-]"]
    rows = nodes(k, y_fastest=True)
    return header, [(*r[:2], *(("NaN", "NaN", 0) if r[5] else (*r[2:4], 2))) for r in rows], " "


def _pivlab_tecplot(k):
    header = ["# PIVlab by W.Th. & E.J.S., TECPLOT output - 10-May-2020", f"# {_PIVLAB_FRAME}"]
    header += ["# x [m] y [m] u [m/frame] v [m/frame] isNaN?", 'TITLE = "PIVlab frame: 1"']
    header += [
        'VARIABLES = "x", "y", "u", "v", "isNaN"',
        f'ZONE I={NX}, J={NY}, K=1, F=POINT, T="1"',
    ]
    return header, [(*row[:4], row[5]) for row in zeroed(k)], " "


def _openpiv(k):
    rows = [(*r[:4], r[5] and r[1] > 12, r[5] and r[1] < 12) for r in nodes(k, y_descends=True)]
    return ["# x\ty\tu\tv\tflags\tmask"], rows, "\t"


def _openpiv_bare(k):
    return [], [(*row[:4], row[5], 1.25 + row[2] ** 2) for row in nodes(k)], "\t"


def _pivview(k):
    units = {"x": "mm", "y": "mm", "u": "m/s", "v": "m/s"}
    header = ["# Software: PIVTEC PIVview Module"]
    header += [f"# var {n}: '{name}' - in [{units[name]}]" for n, name in enumerate(units, 1)]
    header += [
        'VARIABLES = "x", "y", "z", "u", "v", "w", "flag"',
        f"ZONE I={NX}, J={NY}, K=1, F=POINT",
    ]
    return header, [(*r[:2], 0, *r[2:4], 0, 2 if r[5] else 5) for r in nodes(k)], " "


def _jpiv(k):
    def spelt(number):
        return f"{number:+.4E}".replace("E+", "E")

    return [], [tuple(map(spelt, (*r[:4], -1 if r[5] else 5.5))) for r in nodes(k)], " "


def _plain(k):
    rows = [(*r[:2], *(("nan", "nan") if r[5] else r[2:4])) for r in nodes(k, y_fastest=True)]
    return ["x[µm]\ty[µm]\tU[m/s]\tV[m/s]\t"], rows, "\t"


# name: (writer, format, components, position unit)
TEXT_FORMATS = {
    "davis8": (_davis8, "DaVis text", 2, "mm"),
    "davis7-stereo": (_davis7_stereo, "DaVis text", 3, "mm"),
    "davis10": (_davis10, "DaVis text", 2, "mm"),
    "davis10-csv": (_davis10_csv, "DaVis text", 2, "mm"),
    "davis-tecplot": (_davis_tecplot, "DaVis Tecplot", 2, "mm"),
    "tsi": (_tsi, "TSI Insight", 2, "mm"),
    "tsi-stereo": (_tsi_stereo, "TSI Insight", 3, "mm"),
    "dantec": (_dantec, "Dantec DynamicStudio", 2, "mm"),
    "dantec-quoted": (_dantec_quoted, "Dantec DynamicStudio", 2, "mm"),
    "dantec-tecplot": (_dantec_tecplot, "Dantec DynamicStudio", 2, "mm"),
    "pivlab": (_pivlab, "PIVlab text", 2, "m"),
    "pivlab-tecplot": (_pivlab_tecplot, "PIVlab Tecplot", 2, "m"),
    "openpiv": (_openpiv, "OpenPIV", 2, None),
    "openpiv-bare": (_openpiv_bare, "Text table", 2, None),
    "pivview": (_pivview, "PIVview Tecplot", 2, "mm"),
    "jpiv": (_jpiv, "JPIV", 2, None),
    "plain": (_plain, "Text table", 2, "µm"),
}


def write_series(folder, kind="plain", count=COUNT, name="B{:05}.txt"):
    folder.mkdir(exist_ok=True)
    for index in range(count):
        content = text(*TEXT_FORMATS[kind][0](index))
        (folder / name.format(index + 1)).write_text(content, encoding="utf-8")
    return folder


def vc7(index=0, packing=0, components=2, candidates=True):
    """A DaVis file whose y runs up the image. One bad node is disabled, and two are masked."""
    step, slope, speed = 12, 0.125, 2.0
    vectors = np.moveaxis(FIELD[index, ::-1, :, :components], -1, 0) / speed
    vectors[1] *= -1
    bad = BAD[::-1]
    choice = (np.arange(NX * NY).reshape(NY, NX) % 5 + 1) * ~(bad & (np.arange(NX) == 2))
    planes = vectors * ~bad
    if candidates:
        slots = [np.where(np.minimum(choice, 4) == k, vectors, 99.0) for k in (1, 2, 3, 4)]
        planes = np.concatenate([choice[None], *slots, np.ones((1, NY, NX))])
    layout = {(2, True): 3, (3, True): 5, (2, False): 2, (3, False): 4}[components, candidates]

    def packed(raw):
        return struct.pack("<i", len(zlib.compress(raw))) + zlib.compress(raw) if packing else raw

    def record(kind, payload):
        return struct.pack("<ii", kind, len(payload)) + payload

    data = struct.pack("<4h4i3h", 0, packing, layout, 0, NX, NY, 1, 1, 0, step, 1).ljust(256, b"\0")
    data += packed(planes.astype("<f4").tobytes())
    offsets = [len(data)] + [0] * 31
    data += record(1, f"{slope} {X[0] - 0.75}\0mm\0\0".encode())
    data += record(2, f"{-1.25 / step} {Y[-1] + 0.625}\0mm\0\0".encode())
    data += record(4, f"{speed} 0\0m/s\0velocity\0".encode())
    data += record(6, b"FrameDt0=62.5 \xb5s") + record(6, b"InterrogationWindowSize0=24")
    data += record(0, b"")
    offsets[5 if packing else 2] = len(data)
    mask = (~bad | (np.arange(NX) == 2)).astype(np.uint8).tobytes()
    data += struct.pack("<i", packing) * bool(packing) + packed(mask)
    return data + struct.pack("<32Q", *offsets)


def save_mat73(path, variables, **storage):
    """MATLAB v7.3, from arrays, texts, dictionaries for structures and object arrays for cells."""

    def put(group, name, value):
        if isinstance(value, dict):
            item, kind = group.create_group(name), "struct"
            for field, member in value.items():
                put(item, field, member)
        elif isinstance(value, str):
            item, kind = (
                group.create_dataset(name, data=np.array([[ord(c)] for c in value], "u2")),
                "char",
            )
        elif (value := np.atleast_2d(value)).dtype == object:
            item, kind = group.create_dataset(name, value.shape[::-1], h5py.ref_dtype), "cell"
            for place in np.ndindex(value.shape):
                item[place[::-1]] = put(cells, str(len(cells)), value[place]).ref
        elif value.size == 0:
            item, kind = group.create_dataset(name, data=np.zeros(2, "u8")), "double"
            item.attrs["MATLAB_empty"] = 1
        else:
            item, kind = group.create_dataset(name, data=value.T, **storage), "double"
        item.attrs["MATLAB_class"] = np.bytes_(kind)
        return item

    with h5py.File(path, "w", userblock_size=512) as file:
        cells = file.create_group("#refs#")
        for name, value in variables.items():
            put(file, name, value)
    with path.open("rb+") as file:
        file.write(b"MATLAB 7.3 MAT-file")


each_matlab_version = pytest.mark.parametrize(
    "save_matlab",
    [savemat, partial(savemat, do_compression=True), save_mat73],
    ids=["v5", "v7", "v7.3"],
)


def cells(rows):
    array = np.empty((len(rows), len(rows[0])), dtype=object)
    for place in np.ndindex(array.shape):
        array[place] = rows[place[0]][place[1]]
    return array
