"""Recognising VTK files, and following those that list other files: `.pvd`, `.pvtu`, `.vtm`."""

import codecs
import math
import re
from collections.abc import Callable
from functools import lru_cache
from pathlib import Path, PureWindowsPath
from typing import TypeAlias
from xml.etree.ElementTree import Element

import numpy as np

from io_formats.common.windows.long_paths import reachable, real_path
from io_formats.readers.core.context import ReadContext, as_file_errors
from io_formats.readers.core.timing import Times
from io_formats.readers.text.decoding import as_lines, read_whole, wide_encoding
from io_formats.readers.text.table import Table, header_number
from io_formats.readers.vtk import legacy
from io_formats.readers.vtk.mesh import Mesh
from io_formats.readers.vtk.tables import table_of
from io_formats.readers.vtk.xml_arrays import XmlFile
from io_formats.readers.vtk.xml_meshes import KINDS, read_pieces

_XML = re.compile(rb"\s*<(?:.*<)?VTKFile\b", re.DOTALL)
# A collection may list a set of blocks, and that a set of pieces. This also ends any loop.
_MAX_DEPTH = 3

Planes: TypeAlias = tuple[Callable[[int], Table], Times]
"""A function that gives the table of each snapshot, and the time of each."""


def is_vtk(head: bytes) -> bool:
    head = _as_bytes(head)
    return _is_legacy(head) or bool(_XML.match(head))


def open_planes(context: ReadContext) -> Planes:
    if _is_legacy(content := _content(context)):
        pieces = [legacy.read_mesh(context, content)]
    elif (file := XmlFile(context, content)).root.get("type") == "Collection":
        return _collection(context, file.root)
    else:
        pieces = _xml_pieces(file, {real_path(context.path)}, 0)
    table = table_of(context, pieces)
    return (lambda _: table), _times([pieces[0].time])


def _is_legacy(content: bytes) -> bool:
    return content[: len(legacy.SIGNATURE)].lower() == legacy.SIGNATURE


def _as_bytes(content: bytes) -> bytes:
    """The content without what a text editor may have added. Binary arrays are left as they are."""
    if wide_encoding(content):
        return re.sub(rb'(?i)^(<\?xml[^>]*?) encoding="utf-16"', rb"\1", as_lines(content))
    return content.removeprefix(codecs.BOM_UTF8)


def _content(context: ReadContext) -> bytes:
    with as_file_errors(context.path), context.path.open("rb", buffering=0) as file:
        return _as_bytes(read_whole(context, file))


def _times(values: list[float]) -> Times:
    """VTK states no unit of time. As a solver's, it is taken to be seconds."""
    return Times(np.array(values), second=1.0, may_be_counter=True)


def _collection(context: ReadContext, root: Element) -> Planes:
    """The files of a `.pvd`. Those of one time are the parts of one snapshot."""
    by_time: dict[str, list[Path]] = {}
    for entry in root.iter("DataSet"):
        path = _listed_path(context, entry.get("file", ""))
        by_time.setdefault(entry.get("timestep", ""), []).append(path)
    if not by_time:
        raise context.error("is a VTK collection that lists no files.")
    snapshots = list(by_time.values())

    @lru_cache(maxsize=1)
    def table(index: int) -> Table:
        found = table_of(context, _listed_pieces(context, snapshots[index], set(), 0))
        if (names := context.inferred.setdefault("VTK arrays", found.names)) != found.names:
            raise context.error(
                f"lists {snapshots[index][0].name}, whose arrays are not those of the first file "
                f"({', '.join(names[3:])})."
            )
        return found

    return table, _times([header_number(time) if time else math.nan for time in by_time])


def _listed_path(context: ReadContext, name: str) -> Path:
    """A file that another lists. Only relative names are followed, so no network is reached."""
    listed = PureWindowsPath(name)  # splits at either kind of slash
    path = context.path.parent.joinpath(*(listed.parts[-1:] if listed.anchor else listed.parts))
    path = reachable(path)  # which resolves a `..`, as Windows does not in a long path
    with as_file_errors(context.path, ValueError):
        if not path.is_file():
            raise context.error(f"lists {name[:200]!r}, which is not a file in its folder.")
    context.use_file(path)
    return path


def _listed_pieces(
    context: ReadContext, paths: list[Path], seen: set[Path], depth: int
) -> list[Mesh]:
    pieces = []
    for path in paths:
        if depth == _MAX_DEPTH or real_path(path) in seen:
            raise context.error(f"lists {path.name} in a loop, or twice for one time.")
        seen.add(real_path(path))
        inner = context.sibling(path, context.tick)
        if _is_legacy(content := _content(inner)):
            pieces.append(legacy.read_mesh(inner, content))
        else:
            pieces += _xml_pieces(XmlFile(inner, content), seen, depth + 1)
    return pieces


def _xml_pieces(file: XmlFile, seen: set[Path], depth: int) -> list[Mesh]:
    context, kind = file.context, file.root.get("type", "")
    dataset = next((child for child in file.root if child.tag == kind), None)
    if dataset is not None and kind in KINDS:
        return read_pieces(file, dataset)
    if dataset is None or kind not in ("vtkMultiBlockDataSet", *(f"P{one}" for one in KINDS)):
        raise context.error(
            f"is a VTK file of the type {kind[:40]!r}, which is not read here. Save a slice of it "
            "as .vtp or .vtu."
        )
    names = filter(None, (entry.get("Source") or entry.get("file") for entry in dataset.iter()))
    return _listed_pieces(context, [_listed_path(context, name) for name in names], seen, depth)
