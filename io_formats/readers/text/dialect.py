"""The form of a delimited table: its delimiter, its columns, and where its rows start and end."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import filterfalse, islice, zip_longest

from io_formats.readers.core.names import CHANNEL_KEY, parse_label
from io_formats.readers.text.cells import (
    DELIMITERS,
    WHITE_SPACE,
    Kind,
    count_finite,
    is_filled,
    is_number,
    kind_of,
    split_cells,
    trimmed,
)
from io_formats.readers.text.header import are_units, find_header, has_key

_MAX_TITLE_LINES = 30
_VALUES = ("number", "clock")
# The time of some patterns grows with the square of a text's length.
_SEARCHED = 200
_WORD = re.compile(r"(?!#)(.*[^\W\d_]{2}|\D*[^\W\d_]\D*$)")
_TOTAL = re.compile(r"(grand )?(total|sum|summe|mean|average|min|max|std\.? ?(dev)?)\W*", re.I)
_RULE = r"[^\w?*+.-]+|\W*(---|___)[\W_]*"
_NAME_BETWEEN_TABS = re.compile(r"(?<!\S)[^\W\d]\S* \d+\t|\t[^\W\d]\S* \d+\s*$")
_DAMAGED_NUMBER = re.compile(r"#.*|\W*\d[\d.,]*\W*")


@dataclass(frozen=True)
class Dialect:
    delimiter: str
    of_points: bool
    kinds: tuple[Kind, ...]
    """What each column holds in a typical row."""
    count: int
    """The cells of a typical row, with the empty ones at its end."""
    width: int
    first_row: int = 0
    """The line, from 0, at which the data starts."""
    names: tuple[str, ...] = ()
    units: tuple[str, ...] = ()

    def split(self, line: str) -> list[str]:
        """A row's cells. In a table that was typed by hand, a row may have another delimiter."""
        cells = split_cells(line, self.delimiter)
        # With two columns, a row that was cut after 1,5 would seem whole.
        if self.width < 3 or self.is_whole(cells) or line.count('"') % 2:
            return cells
        for other in (split_cells(line, one) for one in DELIMITERS):
            if len(other) == self.width and all(is_number(c) and " " not in c for c in other):
                return other
        return cells

    def is_whole(self, cells: list[str]) -> bool:
        return len(cells) >= min(self.count, self.width) and not any(cells[self.width :])

    def starts_like_row(self, cells: list[str]) -> bool:
        """Whether the first value is of its column's kind. The others may be damaged."""
        pairs = zip(cells, self.kinds, strict=False)
        fits = (kind_of(cell) == kind for cell, kind in pairs if cell and kind in _VALUES)
        return next(fits, bool(cells[0]) and self.is_whole(cells))

    def is_total(self, cells: list[str]) -> bool:
        is_setting = cells[0] in ("min", "max") and not self.of_points
        return bool(_TOTAL.fullmatch(cells[0])) and not is_setting

    def is_footer(self, cells: list[str]) -> bool:
        """Whether a line below the rows is a remark, a total or a rule, and not a damaged row."""
        is_word = [bool(_WORD.match(cell[:_SEARCHED])) and not is_number(cell) for cell in cells]
        is_titled = is_word[0] and self.kinds[0] != "text" and not self.starts_like_row(cells)
        # In a matrix of points, a row of dashes may be missing values.
        is_rule = re.fullmatch(_RULE if self.of_points else r"[\W_]*", "".join(cells)[:_SEARCHED])
        if is_titled or is_rule or self.is_total(cells):
            return True
        if self.is_whole(cells):
            pairs = zip(is_word, self.kinds, strict=False)
            return sum(word and kind == "number" for word, kind in pairs) > 1 >= count_finite(cells)
        is_named_row = self.kinds[0] == "text" and not self.of_points
        return any(is_word) and count_finite(cells) < (1 if is_named_row else 2)


def find_dialect(
    lines: list[str], of_points: bool, delimiters: tuple[str, ...] = DELIMITERS
) -> Dialect | None:
    """The dialect of a table from the first lines of its file. None if they hold no table."""
    sample = _sample(lines, of_points)
    scored = _by_numbers(sample, delimiters, of_points)
    # Rows with a single number, or with more text than numbers, show only their delimiter.
    usual = [one for one in delimiters if 2 * sum(one in s.strip() for s in sample) > len(sample)]
    usual = sorted(usual, key=lambda one: one in ", ") or [delimiters[0]]
    tried = scored or [(delimiter, sample) for delimiter in usual]
    found = [one for each in tried if (one := _dialect(lines, *each, of_points))]
    if of_points and not scored:  # as the lines of a program's log are
        found = [one for one in found if has_key(one.names) and one.kinds.count("number") > 1]

    def fit(one: Dialect) -> tuple[bool, bool, bool, int]:
        """The header and the other rows show whether 1,5 is one number or two."""
        above = lines[: one.first_row]
        is_named = len(one.names) >= one.width and any(
            one.delimiter in line.replace("; ", ";") and one.names[-1] in line for line in above
        )
        # Any title has spaces in it.
        is_named &= one.delimiter != WHITE_SPACE or has_key(one.names)
        rows = [one.split(line) for line in sample if line not in above]
        uneven = sum(not (one.is_whole(row) or one.is_footer(row)) for row in rows)
        return 4 * len(rows) > len(sample), "number" in one.kinds, is_named, -uneven

    return max(found, key=fit, default=None)


def _sample(lines: list[str], of_points: bool) -> list[str]:
    """Lines with digits: the last two, which are below any header, and others from all over."""

    def upwards(step: int) -> Iterator[str]:
        return (line for line in lines[::-step] if is_filled(line) and re.search(r"\d", line))

    spread = list(upwards(len(lines) // 5000 + 1))
    # Tables of points come in thousands, but a log may have columns that are seldom filled.
    return [*islice(upwards(1), 2), *spread[2 :: len(spread) // (5 if of_points else 200) + 1]]


def _by_numbers(
    sample: list[str], delimiters: tuple[str, ...], of_points: bool
) -> list[tuple[str, list[str]]]:
    """The delimiters that split lines into numbers, the best first, each with those lines."""
    scores = {one: {line: _score(line, one) for line in sample} for one in delimiters}
    totals = {one: sum(map(scores[one].__getitem__, sample)) for one in delimiters}
    # The score is rounded, so that a few numbers in a title do not decide.
    ranked = sorted(delimiters, key=lambda one: -round(totals[one] / max(len(sample), 1)))
    close = [one for one in ranked if totals[one] > max(totals.values()) / 3]
    found = [(one, list(filter(scores[one].get, sample))) for one in close]
    return [(one, rows) for one, rows in found if of_points or 2 * len(rows) > len(sample)]


def _score(line: str, delimiter: str) -> float:
    """How well a delimiter splits a line into numbers; 0 if it does not."""
    if _NAME_BETWEEN_TABS.search(line) if delimiter == WHITE_SPACE else delimiter not in line:
        return 0
    if delimiter == "," and line.count(", ") > 1 and re.fullmatch(r'(?=.*\d,\d)[^."]*', line):
        return 0.35 * _score(line, WHITE_SPACE)  # 1,5, 2,5, 3: only a header makes this five
    cells = [cell for cell in split_cells(line, delimiter) if cell]
    others = [c for c in cells if not is_number(c) or (delimiter == "," and " " in c)]
    # Another delimiter inside a cell shows that this one is a decimal comma.
    penalty = 1.6 * sum(len(re.split(r"[;\t|]", cell)) for cell in others)
    return max(len(cells) - penalty, 0) if count_finite(cells) >= 2 else 0


def _dialect(
    lines: list[str], delimiter: str, sample: list[str], of_points: bool
) -> Dialect | None:
    def form_of(rows: list[list[str]]) -> Dialect:
        lengths = Counter(map(len, rows))
        count = len(max(rows, key=lambda row: (lengths[len(row)], count_finite(row))))
        typical = (trimmed(row) for row in rows if len(row) == count)
        kinds = tuple(kind_of(*column) for column in zip_longest(*typical, fillvalue=""))
        return Dialect(delimiter, of_points, kinds, count, len(kinds))

    if not (rows := list(filter(_has_value, (split_cells(line, delimiter) for line in sample)))):
        return None
    rows = list(filterfalse(form_of(rows).is_footer, rows)) or rows
    form = form_of(rows)
    if (first := _first_row(lines, form)) is None:
        return None
    names, units = _header(lines[:first], form)
    # With no names, only a longer row shows that most rows leave out their last signal.
    longer = [] if names or of_points else map(trimmed, filter(form.starts_like_row, rows))
    if len(names) > 1 and re.fullmatch(rf"{CHANNEL_KEY}|name|id|label", parse_label(names[0]).key):
        form = replace(form, kinds=("text", *form.kinds[1:]))  # even if most names are numbers
    width = max(form.width, len(names), *map(len, longer))
    return replace(form, width=width, first_row=first, names=tuple(names), units=tuple(units))


def _has_value(cells: list[str]) -> bool:
    """Whether a cell is a number, perhaps with a unit typed after it."""
    return any(count_finite([cell, cell.partition(" ")[0]]) for cell in cells)


def _header(above: list[str], form: Dialect) -> tuple[list[str], list[str]]:
    return find_header(above, form.delimiter, range(form.width, form.count + 1), form.of_points)


def _first_row(lines: list[str], form: Dialect) -> int | None:
    """The first intact row, or the first of the damaged rows above it."""

    def is_row(index: int, intact: bool) -> bool:
        row = form.split(line := lines[index])
        if not is_filled(line) or len(row) < form.width or any(row[form.count :]) or row[0] == "-":
            return False
        pairs = zip(row, form.kinds, strict=False)
        if intact and any(k in _VALUES and kind_of(c) not in (k, "empty") for c, k in pairs):
            return False
        return count_finite(row) > 1 or (not form.of_points and _has_value(row))

    def is_heading(index: int) -> bool:
        names, _ = _header([lines[index]], form)
        is_text = not (count_finite(names) or form.starts_like_row(form.split(lines[index])))
        return has_key(names) or bool(names and is_text and not form.of_points)

    # Above a list of taps, a title such as "Chord,0.3" looks like a row.
    titles = enumerate(() if form.of_points else lines[:_MAX_TITLE_LINES])
    keyed = (k for k, line in titles if has_key(form.split(line)) and not re.search(r"\d:", line))
    start = next(keyed, 0)
    # If every row is damaged, the first is still found, so that its fault can be named.
    order = [*range(start, len(lines)), *range(start)]
    rows = (k for intact in (True, False) for k in order if is_row(k, intact))
    if (first := next(rows, None)) is None:
        return None
    heading = next(filter(is_heading, range(first)[::-1][:_MAX_TITLE_LINES]), first)
    heading = lines.index(lines[heading])  # if it is repeated
    for index in range(first)[::-1]:
        is_repeat = (line := lines[index]) == lines[heading] and index > heading
        if is_filled(line) and re.search(r"[^\W_]", line) and not is_repeat:
            if not _is_damaged_row(form.split(line), form, index > heading, index == first - 1):
                break
            first = index
    return first


def _is_damaged_row(row: list[str], form: Dialect, is_headed: bool, is_adjacent: bool) -> bool:
    """Whether a line above the first intact row is a row too, and not a title or the header."""
    cells, finite = trimmed(row), count_finite(row)
    if has_key(cells) or are_units(cells) or len(cells) > form.width + 1:
        return False
    words = sum(not (is_number(c) or _DAMAGED_NUMBER.fullmatch(c[:_SEARCHED])) for c in cells if c)
    if len(row) >= form.width and (not words or (is_headed and finite)):
        return words < 2 + form.kinds.count("text") or form.of_points or form.starts_like_row(cells)
    if not form.of_points:
        return (is_headed or (is_adjacent and len(row) > 1)) and form.starts_like_row(cells)
    # A few whole numbers are the grid's size, unless they lack only a remark.
    lacks_remark = is_headed and "number" not in form.kinds[len(cells) :]
    is_size = len(cells) != form.width and all(map(str.isdigit, cells)) and not lacks_remark
    return (is_headed or is_adjacent) and finite > max(len(cells) / 2, 1) and not is_size
