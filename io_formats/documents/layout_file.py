"""Layouts as JSON documents, and reading layouts from `.json`, `.h5` and `.mat` files."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine.base.errors import FewpointError
from engine.layout import Layout
from io_formats.common.errors import FileError
from io_formats.common.file_kinds import HDF5_SIGNATURE
from io_formats.common.json_text import decode, format_json, parse_json, read_bytes
from io_formats.common.overwriting import note_opened
from io_formats.common.plain_values import DocumentError, entry
from io_formats.common.windows.long_paths import reachable
from io_formats.documents import layout_parts
from io_formats.documents.layout_arrays import Arrays
from io_formats.documents.layout_assembly import assemble, to_array
from io_formats.documents.layout_parts import DESCRIPTION, FIELD_ARRAYS
from io_formats.documents.packed_arrays import pack, unpack
from io_formats.documents.rig_arrays import ESTIMATION_ARRAYS

LAYOUT = "layout"
"""The kind under which a layout is noted as opened."""
LAYOUT_ENDINGS = (".json", ".h5", ".mat")
"""The endings of the exports that Fewpoint can open again."""

_SIZE_LIMIT = 4 * 10**9
_HEAD_BYTES = 512
_ARRAY_NAMES = (DESCRIPTION, *ESTIMATION_ARRAYS, *FIELD_ARRAYS)
_NOT_A_LAYOUT = "is not a Fewpoint layout. Choose one that was exported as .json, .h5 or .mat."


def layout_to_document(layout: Layout) -> dict[str, Any]:
    """The content of a `.json` export, from which every value can be restored exactly."""
    document = layout_parts.describe(layout)
    arrays = layout_parts.arrays(layout)
    names = [name for name in ESTIMATION_ARRAYS if name in arrays]
    document["estimation"] |= {name: arrays[name].tolist() for name in names}
    document["field"] = {name: pack(arrays[name]) for name in FIELD_ARRAYS if name in arrays}
    return document


def layout_from_document(document: Any, path: Path | str) -> Layout:
    """Build a layout from the content of a `.json` export. `path` is the file an error names."""
    _require_layout_format(document, path)
    with _as_damaged_layout(path):
        estimation, field = entry(document, "estimation", dict), entry(document, "field", dict)
        arrays = {name: unpack(field[name], name) for name in FIELD_ARRAYS if name in field}
        for name in filter(estimation.__contains__, ESTIMATION_ARRAYS):
            arrays[name] = to_array(entry(estimation, name, list, "estimation"), name)
        return assemble(document, arrays)


def layout_from_bytes(content: bytes, path: Path | str) -> Layout:
    _require_json(content[:_HEAD_BYTES], path)
    return layout_from_document(parse_json(content, path), path)


def layout_to_arrays(layout: Layout) -> dict[str, NDArray[Any]]:
    """The layout as named arrays, including its description. Much faster than JSON text."""
    description = np.array([format_json(layout_parts.describe(layout))])
    return {**layout_parts.arrays(layout), DESCRIPTION: description}


def layout_from_arrays(arrays: Arrays, path: Path) -> Layout:
    text = arrays.get(DESCRIPTION, np.empty(0))
    if text.size != 1 or not isinstance(content := text.item(), str | bytes):
        raise FileError(path, _NOT_A_LAYOUT)
    content = content.encode("utf-8", "replace") if isinstance(content, str) else content
    if not content.startswith(b"{"):
        raise FileError(path, _NOT_A_LAYOUT)
    description = parse_json(content, path)
    _require_layout_format(description, path)
    with _as_damaged_layout(path):
        return assemble(description, arrays)


def read_layout(path: Path | str) -> Layout:
    """Open a `.json`, `.h5` or `.mat` export, whatever its name."""
    note_opened([path := reachable(path)], LAYOUT)
    start = _read_head(path)
    if start.startswith(HDF5_SIGNATURE):
        return layout_from_arrays(_read_hdf5(path), path)
    if start.startswith(b"MATLAB 5"):
        return layout_from_arrays(_read_matlab(path), path)
    _require_json(start, path)  # before a large file of another kind is read
    return layout_from_bytes(read_bytes(path, _SIZE_LIMIT, LAYOUT), path)


def is_layout(path: Path | str) -> bool:
    """Whether a file is marked as a layout. Reads little, and is False for an unreadable file."""
    path = reachable(path)
    start = _read_head(path)
    if not start.startswith(HDF5_SIGNATURE):
        marked = f'"{layout_parts.FORMAT}"' in decode(start)[:100]
        return marked or start.startswith(layout_parts.mat_title(layout_parts.FORMAT))
    import h5py

    try:
        with h5py.File(path, "r") as file:
            return np.array_equal(file.attrs.get("format"), layout_parts.FORMAT.encode("ascii"))
    except (OSError, KeyError, RuntimeError, ValueError):
        return False


def _read_head(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(_HEAD_BYTES)
    except OSError:
        return b""


def _require_json(start: bytes, path: Path | str) -> None:
    if decode(start).lstrip()[:1] not in ("", "{"):
        raise FileError(path, _NOT_A_LAYOUT)


def _require_layout_format(description: Any, path: Path | str) -> None:
    if not isinstance(description, dict) or description.get("format") != layout_parts.FORMAT:
        raise FileError(path, _NOT_A_LAYOUT)
    with _as_damaged_layout(path):
        version = entry(description, "version", int)
        if version < 1:
            raise DocumentError(f"There is no version {version} of the format.")
    if version > layout_parts.FORMAT_VERSION:
        raise FileError(
            path,
            f"is a layout of version {version}, from a newer Fewpoint. This one reads up to "
            f"version {layout_parts.FORMAT_VERSION}: update it to open the file.",
        )


def _read_hdf5(path: Path) -> dict[str, NDArray[Any]]:
    import h5py

    with _as_damaged_file(path), h5py.File(path, "r") as file:
        links = {name: file.get(name, getlink=True) for name in _ARRAY_NAMES}
        items = {
            name: file[name] for name in _ARRAY_NAMES if isinstance(links[name], h5py.HardLink)
        }
        found = {name: item for name, item in items.items() if isinstance(item, h5py.Dataset)}
        if DESCRIPTION not in found:
            return {}
        _require_within_limit(sum(item.nbytes for item in found.values()), path)
        return {name: np.asarray(item[()]) for name, item in found.items()}


def _read_matlab(path: Path) -> dict[str, NDArray[Any]]:
    from scipy.io import loadmat, whosmat

    with _as_damaged_file(path), path.open("rb") as file:
        sizes = {
            name: 4 * math.prod(shape) for name, shape, _ in whosmat(file) if name in _ARRAY_NAMES
        }
        if DESCRIPTION not in sizes:
            return {}
        _require_within_limit(sum(sizes.values()), path)
        variables = loadmat(file, variable_names=_ARRAY_NAMES)
    arrays = {name: np.asarray(variables[name]) for name in _ARRAY_NAMES if name in variables}
    # A file of nothing but doubles has widened modes that had single precision.
    kinds = {array.dtype for name, array in arrays.items() if name != DESCRIPTION}
    if (modes := arrays.get("modes")) is not None and kinds == {np.dtype(np.float64)}:
        with np.errstate(over="ignore"):
            single = modes.astype(np.float32)
        arrays["modes"] = single if np.array_equal(single, modes) else modes
    return arrays


def _require_within_limit(size: int, path: Path) -> None:
    if size > _SIZE_LIMIT:
        raise FileError(path, f"would unpack to more than the limit of {_SIZE_LIMIT // 10**9} GB.")


@contextmanager
def _as_damaged_layout(path: Path | str) -> Iterator[None]:
    try:
        with np.errstate(over="raise", invalid="raise", divide="raise"):
            yield
    except FewpointError as error:
        raise FileError(path, f"is a damaged layout. {error}") from error
    except ArithmeticError as error:
        raise FileError(path, "is a damaged layout. A number is far out of range.") from error


@contextmanager
def _as_damaged_file(path: Path) -> Iterator[None]:
    try:
        yield
    except FileError:
        raise
    except Exception as error:  # h5py and scipy raise many kinds of exception on a damaged file
        raise FileError(path, "is damaged or truncated. Export the layout again.") from error
