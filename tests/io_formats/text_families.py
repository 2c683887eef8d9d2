"""Synthetic files of simulations and taps: one for each family, to try a packaged program on."""

import base64
import lzma
import struct
import zlib

import numpy as np

from tests.io_formats.readers.synthetic import COUNT, FIELD, NX, NY, X, Y, nodes, text

TIMES = [round(0.05 * (index + 1), 2) for index in range(COUNT)]
POINTS = [row[:2] for row in nodes(0)]
TAPS = [f"P{number + 1}" for number in range(NX * NY)]


def vectors(index):
    """(points, 3) with w = 0, as a 2D simulation writes it."""
    return FIELD[index].reshape(-1, 3) * (1, 1, 0)


def openfoam_surface(index=0, field="U"):
    header = [f"# {field}  POINT_DATA {NX * NY}", f"#  x  y  z  {field}_x  {field}_y  {field}_z"]
    return text(header, [(*row[:2], 0.5, *row[2:4], 1e-21) for row in nodes(index)], " ")


def openfoam_probes():
    header = [f"# Probe {number} ({x:g} {y:g} 0.5)" for number, (x, y) in enumerate(POINTS)]
    header += ["#  Probe " + " ".join(map(str, range(len(POINTS)))), "#  Time"]
    rows = [
        (time, *(f"({u:g} {v:g} {w:g})" for u, v, w in vectors(index)))
        for index, time in enumerate(TIMES)
    ]
    return text(header, rows, "    ")


def cfd_post(index=0):
    names = "X [ m ], Y [ m ], Z [ m ], Velocity u [ m s^-1 ], Velocity v [ m s^-1 ]"
    rows = [(*row[:2], 0, *row[2:4]) for row in nodes(index)]
    faces = [(k, k + 1, k + NX + 1, k + NX, k) for k in range(NX * NY * 2)]
    header = ["", "[Name]", "Plane 1", "", "[Data]", names]
    return text(header, rows, ", ") + text(["", "[Faces]"], faces, ", ")


def star_ccm(index=0):
    names = ["Velocity: Magnitude (m/s)", "Velocity[i] (m/s)", "Velocity[j] (m/s)"]
    names += ["Pressure (Pa)", "X (m)", "Y (m)", "Z (m)"]
    rows = [(9, *row[2:5], *row[:2], 0) for row in nodes(index)]
    return text([",".join(f'"{name}"' for name in names)], rows, ",")


def comsol(delimiter=" ", more=""):
    header = ["% Model: wake.mph", "% Version: COMSOL 6.2.0.290", "% Dimension: 2"]
    header += [f"% Nodes: {NX * NY}", f"% Expressions: {3 * COUNT}", "% Length unit: mm"]
    expressions = ("u (m/s)", "v (m/s)", "p (Pa)")
    names = [f"{name} @ t={time}{more}" for time in TIMES for name in expressions]
    columns = np.column_stack([POINTS, *FIELD.reshape(COUNT, -1, 3)])
    return text([*header, "% " + delimiter.join(["x", "y", *names])], columns, delimiter)


def davis_scalar(index=0):
    scales = f'0.125 {X[0] - 0.75} "" "mm" {-1.25 / 12} {Y[-1] + 0.625} "" "mm"'
    header = f'#DaVis 8.4.0 2D-image 12 {NY} {NX} {scales} "vorticity" "1/s"'
    return text([header], FIELD[index, ::-1, :, 0], "\t")


def tap_log():
    header = ",".join(["Time (s)", *(f"{name} (Pa)" for name in TAPS)])
    return text([header], np.column_stack([TIMES, FIELD[..., 0].reshape(COUNT, -1)]), ",")


def tap_positions():
    return text(["tap,x [mm],y [mm]"], [(n, *p) for n, p in zip(TAPS, POINTS, strict=True)], ",")


def legacy_vtk(index=0, title="plane"):
    """Binary, with y running fastest, as PIVlab writes it."""
    rows = np.array([(*r[:2], 0, *r[2:4], 0) for r in nodes(index, y_fastest=True)], ">f4")
    head = f"# vtk DataFile Version 3.0\n{title}\nBINARY\n\nDATASET STRUCTURED_GRID\n"
    head += f"DIMENSIONS {NY} {NX} 1\nPOINTS {NX * NY} float\n"
    middle = f"\nPOINT_DATA {NX * NY}\nVECTORS velocity_vectors float\n"
    return head.encode() + rows[:, :3].tobytes() + middle.encode() + rows[:, 3:].tobytes()


def xml_vtk(index=0, compressor="ZLib", claimed=None):
    """A compressed `.vti`. `claimed` replaces the size that it states for its unpacked array."""
    raw = vectors(index).astype("<f8").tobytes()
    packed = {"ZLib": zlib, "LZMA": lzma}[compressor].compress(raw)
    sizes = struct.pack("<4I", 1, claimed or len(raw), 0, len(packed))
    extent = f"0 {NX - 1} 0 {NY - 1} 0 0"
    return f"""<?xml version="1.0"?>
<VTKFile type="ImageData" byte_order="LittleEndian" compressor="vtk{compressor}DataCompressor">
<ImageData WholeExtent="{extent}" Origin="{X[0]} {Y[0]} 0" Spacing="1.5 1.25 1">
<Piece Extent="{extent}"><PointData>
<DataArray type="Float64" Name="U" NumberOfComponents="3" format="binary">
{(base64.b64encode(sizes) + base64.b64encode(packed)).decode()}
</DataArray></PointData></Piece></ImageData></VTKFile>
"""


def collection(entries):
    """A `.pvd` that lists (time, file) pairs."""
    listed = "".join(f'<DataSet timestep="{time}" file="{name}"/>' for time, name in entries)
    return f'<VTKFile type="Collection"><Collection>{listed}</Collection></VTKFile>'


def contents():
    """Files that can each be opened alone, by their names."""
    files = {
        "U_plane.raw": openfoam_surface(),
        "U": openfoam_probes(),
        "cfd-post.csv": cfd_post(),
        "star-ccm.csv": star_ccm(),
        "comsol.txt": comsol(),
        "davis-scalar.txt": davis_scalar(),
        "log.csv": tap_log(),
        "zlib.vti": xml_vtk(),
        "lzma.vti": xml_vtk(1, "LZMA"),
    }
    return {name: content.encode() for name, content in files.items()} | {"a.vtk": legacy_vtk()}


def write_every_text_family(folder):
    """Write the inputs, and return the arguments of `fewpoint info` for each. All are 7 x 5."""
    (folder := folder / "text-families").mkdir()
    files = contents() | {"a.pvd": collection([(0.1, "zlib.vti"), (0.2, "lzma.vti")]).encode()}
    files["matrix.txt"] = text([], FIELD[0, ..., 0], " ").encode()
    for name, content in files.items():
        (folder / name).write_bytes(content)
    (folder / "taps.csv").write_text(tap_positions())
    inputs = {name: [str(folder / name)] for name in files}
    inputs["matrix.txt"] += ["--axes", "y,x"]
    return inputs
