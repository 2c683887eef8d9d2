"""Numbers from text, a whole column at a time.

`numpy.loadtxt` converts one cell after another and holds the interpreter lock while it does.
Here each step is an array operation, which is several times faster and leaves other threads
running. Results equal `float`'s: a mantissa below 2**53 and a power of ten up to 10**22 are both
exact, so their product or quotient is rounded once. All other cells go to `float` itself.
"""

import re
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from engine.base.arrays import Flags, Floats, Indices
from io_formats.readers.core.names import FULL_WIDTH
from io_formats.readers.text.decoding import decode

Bytes: TypeAlias = NDArray[np.uint8]

_MAX_WIDTH = 24
# Up to this many cells are faster to convert one by one.
_FEW = 100
_POWERS = np.array([float(10**power) for power in range(23)])
_MISSING = re.compile(
    r"[+-]?(nan(\(\w*\))?|1[.,]#(qnan|snan|ind|inf)\d*)|#?n/?a|#(num|value|div/0)!|#nv|null|none"
    r"|-+|\?|\*+"
)
# Places where a mark cannot be a thousands separator.
_ONLY_A_DECIMAL = r"(?:^|\s)[+-]?0?{0}\d|\d{{4}}{0}\d|\d{0}(?:\d\d?(?!\d)|\d{{4}}|\d+[eE])"


class NotANumber(ValueError):
    def __init__(self, index: int, text: str) -> None:
        super().__init__(f"{' '.join(text[:30].split())!r} is not a number")
        self.index = index


@dataclass(frozen=True, eq=False)
class Cells:
    """Where the cells of a text start and end."""

    text: Bytes
    starts: Indices
    ends: Indices

    @classmethod
    def split(cls, data: bytes | memoryview, separators: bytes) -> "Cells":
        """Cells are whatever lies between white space and `separators`."""
        text = np.frombuffer(b"".join((b" ", data, b" " * _MAX_WIDTH)), dtype=np.uint8)
        # Control characters stay inside cells, so that a damaged number is not read as two.
        inside = text - ord("\t") > ord("\r") - ord("\t")
        for separator in b" " + separators:
            inside &= text != separator
        edges = np.flatnonzero(inside[1:] != inside[:-1])
        return cls(text[1:], edges[0::2], edges[1::2])

    @classmethod
    def of_lines(cls, data: bytes) -> "Cells":
        """Each line is a cell, which may be empty or have spaces in it."""
        text = np.frombuffer(data + b"\n".ljust(_MAX_WIDTH + 1), dtype=np.uint8)
        ends = np.flatnonzero(text == ord("\n"))
        return cls(text, np.r_[0, ends[:-1] + 1], ends)

    def __len__(self) -> int:
        return len(self.starts)

    def __getitem__(self, key: slice | Indices | Flags) -> "Cells":
        return Cells(self.text, self.starts[key], self.ends[key])

    def words(self) -> list[bytes]:
        text = self.text.data
        return [
            bytes(text[a:b]) for a, b in zip(self.starts.tolist(), self.ends.tolist(), strict=True)
        ]

    def texts(self, encoding: str | None = None) -> list[str]:
        return decode(b"\n".join(self.words()), encoding).split("\n") if len(self) else []

    def filled(self) -> "Cells":
        return self[self.ends > self.starts]

    def line_of(self, index: int) -> int:
        """How many line ends come before a cell."""
        return int(np.count_nonzero(self.text[: self.starts[index]] == ord("\n")))

    def numbers(self, mark: str = ".") -> Floats:
        """Each cell as a float, with `mark` as the decimal mark. ".," accepts both marks."""
        if mark == ".," and len(self):
            first, last = self.starts[0], self.ends[-1]
            text = self.text[first : last + _MAX_WIDTH].copy()
            text[text == ord(",")] = ord(".")
            return Cells(text, self.starts - first, self.ends - first).numbers()
        mantissas, decimals, plain = _decimals(self.text, self.starts, self.ends, ord(mark))
        values = mantissas / _POWERS.take(decimals, mode="clip")
        if plain.all():
            return values
        rest = np.flatnonzero(~plain)
        values[rest] = np.nan
        rest = rest[self.ends[rest] > self.starts[rest]]
        if len(rest) > _FEW:
            values[rest], exact = _with_exponents(self[rest], ord(mark))
            rest = rest[~exact]
        values[rest] = _one_by_one(self[rest].words(), mark, rest)
        return values


class ColumnText:
    """The text of a column. Comparing another column with it is much faster than converting."""

    def __init__(self, cells: Cells) -> None:
        self._rows, self._lengths = _rows(cells.text, cells.starts, cells.ends)
        inside = np.arange(self._rows.shape[1]) < self._lengths[:, None]
        self._mask = inside * np.uint8(0xFF)

    def matches(self, cells: Cells) -> bool:
        rows, lengths = _rows(cells.text, cells.starts, cells.ends)
        if not np.array_equal(lengths, self._lengths) or lengths.max() > _MAX_WIDTH:
            return False
        rows ^= self._rows
        rows &= self._mask
        return not rows.max()


def _rows(text: Bytes, starts: Indices, ends: Indices) -> tuple[Bytes, Bytes]:
    """Cells as the rows of a matrix, padded with whatever follows them, and their lengths."""
    lengths = np.minimum(ends - starts, _MAX_WIDTH + 1).astype(np.uint8)
    longest = min(max(int(lengths.max(initial=1)), 1), _MAX_WIDTH)
    width = longest + -longest % 4
    windows: NDArray[np.void] = np.ndarray(len(text) - width + 1, f"V{width}", text, strides=(1,))
    return windows[starts].view(np.uint8).reshape(-1, width), lengths


def _characters(text: Bytes, starts: Indices, ends: Indices) -> tuple[Bytes, Bytes]:
    """Cells as the columns of a matrix, padded with zeros, and their lengths."""
    rows, lengths = _rows(text, starts, ends)
    characters = np.ascontiguousarray(rows.T)
    characters *= (_places(characters) < lengths).view(np.uint8)
    return characters, lengths


def _places(characters: Bytes) -> Bytes:
    return np.arange(len(characters), dtype=np.uint8)[:, None]


def _decimals(
    text: Bytes, starts: Indices, ends: Indices, mark: int
) -> tuple[Floats, Bytes, Flags]:
    """Read cells like -12.50 as (-1250, 2 decimals), and say which really are of that form."""
    characters, lengths = _characters(text, starts, ends)
    negative = characters[0] == ord("-")
    signed = negative | (characters[0] == ord("+"))
    digits = characters - ord("0")
    is_digit, is_mark = (digits < 10).view(np.uint8), (characters == mark).view(np.uint8)
    count = is_digit.sum(axis=0, dtype=np.uint8)
    # How far from the end the mark is, counting itself; 0 if there is none.
    is_mark *= lengths - _places(characters)
    reach = is_mark.max(axis=0)
    has_mark = reach > 0
    decimals = reach - has_mark
    digits *= is_digit
    mantissas = _integers(digits, is_digit * np.uint8(9) + np.uint8(1))
    plain = (count + has_mark + signed == lengths) & (count > 0)
    plain &= (mantissas < 2.0**53) & (decimals < len(_POWERS))
    mantissas *= 1 - 2 * negative.view(np.int8)
    return mantissas, decimals, plain


def _integers(digits: Bytes, factors: Bytes) -> Floats:
    """Horner's rule down each column. Digits are first joined in fours, in narrow integers."""
    pairs = (digits[0::2] * factors[1::2] + digits[1::2]).astype(np.uint16)
    pair_factors = (factors[0::2] * factors[1::2]).astype(np.uint16)
    fours = pairs[0::2] * pair_factors[1::2] + pairs[1::2]
    four_factors = pair_factors[0::2] * pair_factors[1::2]
    total = fours[0].astype(np.float64)
    for four, factor in zip(fours[1:], four_factors[1:], strict=True):
        total *= factor
        total += four
    return total


def _with_exponents(cells: Cells, mark: int) -> tuple[Floats, Flags]:
    """Read cells like 1.5e-005, and NaN, and say which were read exactly."""
    characters, lengths = _characters(cells.text, cells.starts, cells.ends)
    lower = characters | 0x20
    letter = cells.starts + (lower == ord("e")).argmax(axis=0)
    mantissas, decimals, exact = _decimals(cells.text, cells.starts, letter, mark)
    exponents, _, whole = _decimals(cells.text, letter + 1, cells.ends, mark=ord(" "))
    exponents -= decimals
    exact &= whole & (np.abs(exponents) < len(_POWERS))
    powers = _POWERS[(np.abs(exponents) * exact).astype(np.intp)]
    values = np.where(exponents < 0, mantissas / powers, mantissas * powers)
    missing = (lengths == 3) & np.equal(lower[:3].T, list(b"nan")).all(axis=1)
    values[missing] = np.nan
    return values, exact | missing


def _one_by_one(words: list[bytes], mark: str, indices: Indices) -> list[float]:
    if mark == "." and b"_" not in b"".join(words):
        try:
            return [float(word) for word in words]
        except ValueError:
            pass
    values = []
    for index, word in zip(indices, words, strict=True):
        text = word.decode("utf-8", "replace")
        if (value := number(text, mark)) is None:
            raise NotANumber(int(index), text)
        values.append(value)
    return values


def find_decimal_mark(body: bytes, search_bytes: int | None = None) -> str | None:
    """The decimal mark of text in which commas do not separate cells.

    The result is ".," if both marks are used, and None if either could be a thousands separator.
    Where the text has both, only its first `search_bytes` are used to decide.
    """
    if b"," not in body or b"." not in body:
        return "," if b"," in body else "."
    patterns = {mark: _ONLY_A_DECIMAL.format(re.escape(mark)).encode() for mark in ".,"}
    marks = [mark for mark in patterns if re.search(patterns[mark], body[:search_bytes])]
    return "".join(marks) or None


def number(text: str, mark: str = ".") -> float | None:
    """One cell as spreadsheets, Fortran and Windows spell it; None if it is not a number."""
    text = text.translate(FULL_WIDTH).strip().strip("'").lower().replace("−", "-")
    text = text[0] + text[1:].lstrip() if text.startswith(("- ", "+ ")) else text
    if _MISSING.fullmatch(text):
        return np.nan
    if "_" in text:
        return None
    grouping = "," if mark == "." else "."
    if re.fullmatch(rf"[+-]?[1-9]\d{{0,2}}([{grouping}' \xa0\u202f]\d{{3}})+([{mark}]\d*)?", text):
        text = re.sub(rf"[{grouping}' \xa0\u202f]", "", text)
    try:
        return float(text.replace(mark, ".").replace("d", "e"))
    except ValueError:
        return None
