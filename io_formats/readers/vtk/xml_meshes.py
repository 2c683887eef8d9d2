"""The meshes in a VTK XML file: `.vti`, `.vtr`, `.vts`, `.vtu` and `.vtp`."""

import math
from functools import partial
from xml.etree.ElementTree import Element

import numpy as np

from io_formats.readers.vtk.cell_shapes import POLYDATA_TYPES
from io_formats.readers.vtk.mesh import (
    TIME_NAMES,
    Array,
    Field,
    Mesh,
    header_vector,
    image_mesh,
    rectilinear_mesh,
    structured_mesh,
    unstructured_mesh,
    whole_numbers,
)
from io_formats.readers.vtk.xml_arrays import XmlFile, is_numeric

KINDS = ("ImageData", "RectilinearGrid", "StructuredGrid", "UnstructuredGrid", "PolyData")
# In the order in which the values on cells are stored.
_CELLS = ("Cells", "Verts", "Lines", "Polys", "Strips")


def read_pieces(file: XmlFile, dataset: Element) -> list[Mesh]:
    """A mesh for each piece that has points."""
    if len(dataset.get("TimeValues", "").split()) > 1:
        raise file.context.error("holds several times in one mesh. Save a file for each time.")
    time = math.nan
    for array in dataset.iterfind("FieldData/*"):
        if array.get("Name", "").lower() in TIME_NAMES and is_numeric(array):
            time = float(next(iter(file.values(array)), math.nan))
    meshes = []
    for piece in dataset.iterfind("Piece"):
        if piece.get("NumberOfPoints", "").strip() != "0":
            meshes.append(mesh := _geometry(file, dataset, piece))
            mesh.on_points, mesh.on_cells = (_fields(file, piece, k) for k in ("Point", "Cell"))
            mesh.time = time
    return meshes


def _geometry(file: XmlFile, dataset: Element, piece: Element) -> Mesh:
    context = file.context
    if dataset.tag in ("UnstructuredGrid", "PolyData"):
        (points,) = _arrays(file, piece, "Points/DataArray", 1)
        cells, types = partial(_cells, file, piece), partial(_types, file, piece)
        return unstructured_mesh(context, points, cells, types)
    extent = whole_numbers(context, piece.get("Extent", dataset.get("WholeExtent", "")).split(), 6)
    sizes = [last - first + 1 for first, last in zip(extent[::2], extent[1::2], strict=True)]
    if dataset.tag == "StructuredGrid":
        return structured_mesh(context, _arrays(file, piece, "Points/DataArray", 1)[0], sizes)
    if dataset.tag == "RectilinearGrid":
        return rectilinear_mesh(context, _arrays(file, piece, "Coordinates/DataArray", 3))
    origin = header_vector(context, dataset.get("Origin", "0 0 0"), 3)
    spacing = header_vector(context, dataset.get("Spacing", "1 1 1"), 3)
    directions = header_vector(context, dataset.get("Direction", "1 0 0 0 1 0 0 0 1"), 9)
    steps = (directions.reshape(3, 3) * spacing).T
    return image_mesh(context, sizes, origin + np.array(extent[::2]) @ steps, steps)


def _arrays(file: XmlFile, piece: Element, path: str, count: int) -> list[Array]:
    if len(found := piece.findall(path)) != count:
        raise file.context.error(f"is corrupt: its {path.partition('/')[0]} lack an array.")
    return [file.values(array) for array in found]


def _cells(file: XmlFile, piece: Element) -> list[tuple[Array, Array]]:
    def named(kind: str, name: str) -> Array:
        return _arrays(file, piece, f"{kind}/DataArray[@Name='{name}']", 1)[0]

    return [(named(kind, "connectivity"), named(kind, "offsets")) for kind in _kinds(piece)]


def _types(file: XmlFile, piece: Element) -> list[Array | int]:
    fixed = dict(zip(_CELLS[1:], POLYDATA_TYPES, strict=True))
    path = "Cells/DataArray[@Name='types']"
    return [fixed.get(kind) or _arrays(file, piece, path, 1)[0] for kind in _kinds(piece)]


def _kinds(piece: Element) -> list[str]:
    return [kind for kind in _CELLS if piece.find(f"{kind}/DataArray") is not None]


def _fields(file: XmlFile, piece: Element, place: str) -> dict[str, Field]:
    fields = {}
    for array in filter(is_numeric, piece.iterfind(f"{place}Data/DataArray")):
        (components,) = whole_numbers(file.context, array.get("NumberOfComponents", "1").split(), 1)
        fields[array.get("Name") or "value"] = Field(components, partial(file.values, array))
    return fields
