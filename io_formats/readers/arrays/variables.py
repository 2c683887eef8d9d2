"""The named arrays of a file, in one form for all formats."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from engine.base.arrays import Floats
from engine.data.units import clean_unit
from io_formats.common.numbered_names import order_of
from io_formats.readers.core.names import Label, parse_label
from io_formats.readers.core.storage import InputFile, StoredArray

Read: TypeAlias = Callable[[tuple[slice, ...]], NDArray[Any]]
TIME = "time"
BARE_NAME = "value"
# Fewer numbered arrays than this may be components: u1, u2, u3.
_MIN_NUMBERED = 4
_VARIABLES_LISTED = 200
_SNAPSHOT_NUMBER = re.compile(r"(?<=\{)\d+(?=\})|\d+(?:\.\d+)?(?:[eE][-+]\d+)?(?=\D*(?:/|$))")


@dataclass(frozen=True, eq=False, kw_only=True)
class _Attributed:
    attributes: Mapping[str, Any] = field(default_factory=dict)

    def attribute_text(self, name: str) -> str:
        value = self.attributes.get(name)
        if isinstance(value, np.ndarray) and value.size == 1:
            value = value.item()
        if isinstance(value, bytes):
            value = value.decode("utf-8", "replace")
        return value.strip("\0 ") if isinstance(value, str) else ""

    def numbers(self, name: str) -> list[float]:
        value = np.asarray(self.attributes.get(name, ()))
        return [float(item) for item in value.ravel()] if value.dtype.kind in "iuf" else []

    def number(self, name: str, default: float = math.nan) -> float:
        return next(iter(self.numbers(name)), default)


@dataclass(frozen=True, eq=False)
class Variable(_Attributed):
    """An array of numbers, with its axes in the order of the program that wrote it."""

    name: str
    """Its path, with / into a group or structure and {n} into a cell array."""
    shape: tuple[int, ...]
    dtype: np.dtype[Any]
    read: Read
    dimensions: tuple[str, ...] = ()
    """A name for each axis, which may be "". Empty if the file names no axes."""
    column_major: bool = False
    chunk_shape: tuple[int, ...] | None = None
    """The shape of the chunks that can only be read whole, or None if there are none."""
    on_disk: bool = False
    """Whether any block can be read directly from the user's file at a later time."""
    same_as: str | None = None
    """The name under which the file stores the array, if this name is only a link to it."""

    @classmethod
    def holding(cls, name: str, array: NDArray[Any], attributes: Mapping[str, Any]) -> "Variable":
        return cls(name, array.shape, array.dtype, array.__getitem__, attributes=attributes)

    @classmethod
    def stored(cls, name: str, array: StoredArray, **details: Any) -> "Variable":
        on_disk = isinstance(array.storage, InputFile)
        return cls(name, array.shape, array.dtype, array.__getitem__, on_disk=on_disk, **details)

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    @property
    def axes(self) -> tuple[int, ...]:
        """The axes that are longer than 1."""
        return tuple(axis for axis, size in enumerate(self.shape) if size > 1)

    @property
    def sizes(self) -> tuple[int, ...]:
        return tuple(self.shape[axis] for axis in self.axes)

    @property
    def group(self) -> str:
        return self.name.removesuffix("/*").rpartition("/")[0]

    @property
    def axis_names(self) -> tuple[str, ...]:
        return tuple(self.dimensions[axis] for axis in self.axes if self.dimensions)

    @property
    def label(self) -> Label:
        parts = [re.sub(r"[\W_]*\*\}?|\{\d+\}", "", part) for part in self.name.split("/")]
        label = parse_label(next((part for part in reversed(parts) if part), ""))
        units = (
            clean_unit(self.attribute_text(name)) for name in ("units", "unit", "Units", "Unit")
        )
        return replace(label, unit=next(filter(None, units), label.unit))

    def whole(self) -> Floats:
        """The whole array as float64, without its axes of length 1."""
        with np.errstate(invalid="ignore"):
            array = self.read((slice(None),) * len(self.shape)).astype(np.float64)
        return array.reshape(self.sizes or (1,))

    def at(self, axis: int, index: int) -> "Variable":
        """One index of an axis, which stays as an axis of length 1."""

        def read(key: tuple[slice, ...]) -> NDArray[Any]:
            return self.read((*key[:axis], slice(index, index + 1), *key[axis + 1 :]))

        return replace(self, shape=(*self.shape[:axis], 1, *self.shape[axis + 1 :]), read=read)

    def transposed(self) -> "Variable":
        """The column-major array that has the same bytes as this one in C order."""
        return replace(
            self,
            shape=self.shape[::-1],
            read=lambda key: self.read(key[::-1]).T,
            column_major=True,
            chunk_shape=self.chunk_shape and self.chunk_shape[::-1],
        )

    def in_unit(self, unit: str) -> "Variable":
        return replace(self, attributes={**self.attributes, "units": unit})

    def describe(self) -> str:
        return f"{self.name} ({' x '.join(map(str, self.shape))})"


@dataclass(frozen=True, eq=False)
class Container(_Attributed):
    """The variables, texts and attributes of one file."""

    format: str
    variables: dict[str, Variable]
    texts: dict[str, str] = field(default_factory=dict)
    cell_shapes: dict[str, tuple[int, ...]] = field(default_factory=dict)

    def describe(self) -> str:
        variables = sorted(with_numbered_stacked(self.variables).values(), key=lambda v: -v.size)
        return "\n".join(
            f"{item.describe()}  {item.dtype.name}  {item.label.unit or ''}".rstrip()
            for item in variables[:_VARIABLES_LISTED]
        )


def with_numbered_stacked(variables: Mapping[str, Variable]) -> dict[str, Variable]:
    """Join numbered arrays, such as u{1}, u{2} or frame1/u, frame2/u, along a new time axis."""
    families: dict[str, list[Variable]] = {}
    for name, variable in variables.items():
        number = _SNAPSHOT_NUMBER.search(name)
        is_snapshot = len(variable.sizes) <= 2 or (
            len(variable.sizes) == 3 and min(variable.sizes) <= 3
        )
        if number and is_snapshot:
            pattern = f"{name[: number.start()]}*{name[number.end() :]}"
            families.setdefault(pattern, []).append(variable)
    result = dict(variables)
    for pattern, family in families.items():
        members = [family[index] for index in order_of([member.name for member in family])]
        enclosed = re.search(r"\{\*\}|\*.*/|/\*$", pattern)
        alike = len({member.shape for member in members}) == 1
        if alike and len(members) >= (2 if enclosed else _MIN_NUMBERED):
            for member in members:
                del result[member.name]
            result[pattern] = _stacked(pattern, members)
    return result


def _stacked_target(members: Sequence[Variable]) -> str | None:
    """The name of the stack that numbered links point into, if they all point into one."""
    targets = {_SNAPSHOT_NUMBER.sub("*", member.same_as or "", count=1) for member in members}
    return (targets.pop() or None) if len(targets) == 1 else None


def _stacked(name: str, members: Sequence[Variable]) -> Variable:
    first = members[0]

    def read(key: tuple[slice, ...]) -> NDArray[Any]:
        return np.stack([member.read(key[1:]) for member in members[key[0]]])

    return Variable(
        name,
        (len(members), *first.shape),
        np.result_type(*{member.dtype for member in members}),
        read,
        (TIME, *(first.dimensions or ("",) * len(first.shape))),
        chunk_shape=(1, *first.shape),
        same_as=_stacked_target(members),
        attributes=first.attributes,
    )
