"""HDF5, and the formats that are built on it: netCDF 4 and MATLAB v7.3."""

import contextlib
import os
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from io_formats.common.errors import FileError
from io_formats.common.file_kinds import HDF5_SIGNATURE
from io_formats.readers.arrays.choosing import direction
from io_formats.readers.arrays.hdf5_links import linked_variables
from io_formats.readers.arrays.variables import Container, Variable
from io_formats.readers.core.context import ReadContext, as_file_errors
from io_formats.readers.core.storage import InputFile, read_bytes

if TYPE_CHECKING:
    import h5py

MATLAB = "MATLAB v7.3"
_ERRORS = (KeyError, RuntimeError, ValueError, TypeError, OverflowError, IndexError)
_SIEVE_BYTES = 4096
_MAX_DEPTH = 12
_MAX_TEXT_LENGTH = 256
_BARE_DIMENSION = "This is a netCDF dimension but not a netCDF variable"
_INTERNAL_ATTRIBUTES = ("DIMENSION_LIST", "REFERENCE_LIST", "MATLAB_fields")
# Compression filters by their registered numbers. A file need not state a filter's name.
_FILTERS = {4: "SZIP", 307: "bzip2", 32001: "Blosc", 32004: "LZ4", 32008: "Bitshuffle"}
_FILTERS |= {32013: "ZFP", 32015: "Zstandard", 32017: "SZ", 32026: "Blosc2"}


@contextlib.contextmanager
def _opened(source: InputFile) -> Iterator["h5py.File"]:
    import h5py

    # A block of points is a short piece of every snapshot. HDF5's chunk cache and sieve buffer
    # would read many times more data around each piece.
    access = h5py.h5p.create(h5py.h5p.FILE_ACCESS)
    access.set_cache(0, 0, 0, 0.0)
    access.set_sieve_buf_size(_SIEVE_BYTES)
    with as_file_errors(source.path, *_ERRORS):
        name = os.fsencode(source.unchanged())
        with h5py.File(h5py.h5f.open(name, h5py.h5f.ACC_RDONLY, access)) as file:
            yield file


def _read(source: InputFile, address: Any, key: tuple[slice, ...]) -> NDArray[Any]:
    with _opened(source) as file:
        dataset = file[address]
        try:
            return np.asarray(dataset[key])
        except OSError as error:
            if missing := _missing_filter(dataset):
                raise FileError(
                    source.path,
                    f"is compressed with the filter {missing}, which Fewpoint does not include. "
                    "Save it with gzip instead, for example with h5repack -f GZIP=4.",
                ) from error
            raise


def _missing_filter(dataset: "h5py.Dataset") -> str | None:
    import h5py

    pipeline = dataset.id.get_create_plist()
    for code, *_, name in map(pipeline.get_filter, range(pipeline.get_nfilters())):
        if not h5py.h5z.filter_avail(code):
            stated = name.decode("ascii", "replace").partition(";")[0][:_MAX_TEXT_LENGTH]
            return _FILTERS.get(code) or stated or f"number {code}"
    return None


def is_hdf5(head: bytes) -> bool:
    """HDF5 may start after a user block, such as MATLAB's header."""
    is_marked = any(head.startswith(HDF5_SIGNATURE, offset) for offset in (0, 512, 1024, 2048))
    return is_marked or head.startswith(b"MATLAB 7.3")


def open_hdf5(context: ReadContext) -> Container:
    source = InputFile(context.path)
    with _opened(source) as file:
        container = Container("HDF5", {}, attributes=_attributes(file))
        walk = _Walk(context, source, container, read_bytes(source, 0, 6) == b"MATLAB")
        walk.add_group(file, "", 0)
    container.variables.update(linked_variables(context, container.variables, walk.links))
    if walk.elsewhere:
        cause = f"refers to other files, such as for '{walk.elsewhere[0]}', and these are not read."
        if all(
            len(item.sizes) < 2 or direction(item) is not None
            for item in container.variables.values()
        ):
            raise context.error(f"{cause} Open the files that hold the values.")
        context.note(f"The file {cause}")
    if walk.from_matlab:
        return replace(container, format=MATLAB)
    is_netcdf = "_NCProperties" in container.attributes or any(
        "_Netcdf4Dimid" in item.attributes or "_Netcdf4Coordinates" in item.attributes
        for item in container.variables.values()
    )
    return replace(container, format="netCDF 4") if is_netcdf else container


def _attributes(item: Any) -> dict[str, Any]:
    attributes = {}
    for name in item.attrs:
        # An attribute of a type that h5py cannot convert is no reason to refuse the file.
        with contextlib.suppress(OSError, TypeError):
            if name not in _INTERNAL_ATTRIBUTES:
                attributes[name] = item.attrs[name]
    return attributes


@dataclass
class _Walk:
    context: ReadContext
    source: InputFile
    container: Container
    from_matlab: bool
    seen: set[Any] = field(default_factory=set)
    links: dict[str, str] = field(default_factory=dict)
    """The path that each soft link points to."""
    elsewhere: list[str] = field(default_factory=list)
    """What lies in other files. It is not read, because the checksum would not cover it."""

    def add_group(self, group: "h5py.Group", name: str, depth: int) -> None:
        import h5py

        if group.id in self.seen:
            return
        self.seen.add(group.id)
        for member in group:
            link, path = group.get(member, getlink=True), f"{name}/{member}".lstrip("/")
            if isinstance(link, h5py.SoftLink):
                self.links[path] = str(link.path)
            elif isinstance(link, h5py.ExternalLink):
                self.elsewhere.append(path)
            elif not str(member).startswith("#"):
                item = group[member]
                if name and self._is_field_of_array(item):
                    self._add_cells(item, name, f"/{member}", depth)
                else:
                    self._add(item, path, item.name, depth + 1)

    def _is_field_of_array(self, item: Any) -> bool:
        """Whether this is a field of a MATLAB structure array: references with no class."""
        is_references = getattr(item, "dtype", None) == np.dtype(object)
        return self.from_matlab and is_references and "MATLAB_class" not in item.attrs

    def _add(self, item: Any, name: str, address: Any, depth: int) -> None:
        import h5py

        self.context.tick()
        if depth > _MAX_DEPTH:
            return
        if isinstance(item, h5py.Group):
            self.add_group(item, name, depth)
        elif isinstance(item, h5py.Dataset) and (item.external or item.is_virtual):
            self.elsewhere.append(name)
        elif isinstance(item, h5py.Dataset) and item.size:
            self.context.require_unpackable(item.nbytes, self.source.size)
            if item.dtype.kind in "biuf":
                self._add_numbers(item, name, address)
            elif self.from_matlab and h5py.check_ref_dtype(item.dtype):
                self.container.cell_shapes[name] = item.shape[::-1]
                self._add_cells(item, name, "", depth)

    def _add_cells(self, cells: "h5py.Dataset", name: str, suffix: str, depth: int) -> None:
        file = cells.file
        for number, reference in enumerate(np.ravel(cells[()]), 1):
            if reference:
                self._add(file[reference], f"{name}{{{number}}}{suffix}", reference, depth + 1)

    def _add_numbers(self, item: "h5py.Dataset", name: str, address: Any) -> None:
        filtered = item.chunks and item.id.get_create_plist().get_nfilters()
        variable = Variable(
            name,
            item.shape,
            item.dtype,
            partial(_read, self.source, address),
            _dimensions(item),
            chunk_shape=item.chunks if filtered else None,
            on_disk=True,
            attributes=_attributes(item),
        )
        kind = variable.attribute_text("MATLAB_class")
        if variable.attribute_text("NAME").startswith(_BARE_DIMENSION):
            return
        if "MATLAB_empty" in variable.attributes or "MATLAB_object_decode" in variable.attributes:
            return
        if kind == "char":
            if item.size <= _MAX_TEXT_LENGTH:
                codes = np.ravel(item[()]).astype("<u2")
                self.container.texts[name] = codes.tobytes().decode("utf-16-le", "replace")
            return
        if self.from_matlab:
            dtype = np.dtype(bool) if kind == "logical" else variable.dtype
            variable = replace(variable.transposed(), dtype=dtype)
        self.container.variables[name] = variable


def _dimensions(item: "h5py.Dataset") -> tuple[str, ...]:
    if item.ndim == 1 and "CLASS" in item.attrs and item.is_scale:
        return (item.name.lstrip("/"),)
    if "DIMENSION_LIST" not in item.attrs and "DIMENSION_LABELS" not in item.attrs:
        return ()
    return tuple(axis[0].name.lstrip("/") if len(axis) else axis.label for axis in item.dims)
