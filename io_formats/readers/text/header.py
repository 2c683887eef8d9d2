"""The names and the units of a table's columns, from the lines above its rows."""

import re
from collections.abc import Sequence

from io_formats.readers.core.names import (
    coordinate_axis,
    is_index,
    is_place,
    is_time,
    parse_label,
    words,
)
from io_formats.readers.text.cells import (
    DELIMITERS,
    WHITE_SPACE,
    count_finite,
    is_filled,
    split_cells,
    trimmed,
)

_UNIT_NAME = (
    r"(?:[kmMhcuµμ]?(?:N|Nm|Pa|m|s|g|V|A|Hz|W|J|rad|bar)|K|°[CF]?|%|"
    r"(?i:deg(?:rees?|C)?|grad|sec|min|lbf?|kgf|psi|in|ft|rpm|counts?|mmH2O|px))(?:\^?-?\d|[²³])?"
)
UNIT = re.compile(rf"(?:1/)?{_UNIT_NAME}(?:[ /*·.-]{_UNIT_NAME}){{0,3}}")
"""The units that are known as such without brackets around them."""
REMARK = re.compile(r"(comment|remark|note)s?", re.IGNORECASE)
"""The name of a column of remarks."""

_PROSE = re.compile(r"\bx (and|by|vs\.?) y\b|^#\W*x\W+y\W+(in )?(mm|cm|px)\W*$", re.IGNORECASE)
_BRACKETED = re.compile(r"\[.*\]|\((?![\d.,]+\)).*\)")
_COMMENT_MARK = re.compile(r"^\s*(?:[#!/]+|%(?= *[\w\[(]))")


def find_header(
    above: list[str], delimiter: str, counts: range, of_points: bool
) -> tuple[list[str], list[str]]:
    """The columns' names, of which there should be one of `counts`, and their row of units."""
    lines = [line for line in above[::-1] if re.search(r"[^\W_]|[°%]", line)]
    lines = [line for line in lines if not _PROSE.search(line)]
    names = [_names(line, delimiter, counts, of_points) for line in lines]
    below = [split_cells(_COMMENT_MARK.sub("", line), delimiter) for line in ["", *lines]]
    # From here on, lines count upwards. The nearest that may be names is above a row of units.
    nearest = int(len(lines) > 1 and are_units(below[1]) and not has_key(below[1]))
    names[:nearest] = [[]] * nearest
    # One known name is weak evidence, and counts only just above the rows or their units.
    found = [k for k, one in enumerate(names) if _lists_points(one, of_points)]
    found += [k for k, one in enumerate(names[: 2 if of_points else nearest + 1]) if has_key(one)]
    # With no time or coordinate among them, only a line of the table's own form is taken for names.
    plain = [k for k in range(nearest, len(lines)) if names[k]]
    sure = [len(one) == counts[0] or any(map(REMARK.fullmatch, one)) for one in names]
    plain = [k for k in plain if k == nearest or sure[k] or has_key(names[k])]
    if not of_points:
        if delimiter != WHITE_SPACE:
            plain = [k for k in plain if len(below[k + 1]) >= counts[0] or not is_filled(lines[k])]
        found += sorted(plain, key=lambda k: not is_filled(lines[k]))
    elif nearest in plain and above[-1] == lines[0]:
        # Points need no names, so a line that may be a title is taken for one.
        is_spaced = delimiter == WHITE_SPACE
        if not count_finite(names[nearest]) if is_spaced else delimiter in lines[nearest]:
            found.append(nearest)
    if not found:
        return [], []
    heading, units = names[found[0]], below[found[0]] if found[0] else []
    # Under the names of points, a full row of short words is their units, in any spelling.
    is_full = len(units) >= len(heading) and max(map(len, units[: len(heading)])) <= 15
    if not (are_units(units) or (of_points and is_full and not count_finite(units))):
        units = below[1] if nearest else []
    return heading, [unit.strip("[]()") for unit in units[: len(heading)]]


def are_units(cells: Sequence[str]) -> bool:
    stated = [cell for cell in cells if cell not in ("", "-", "1", "(1)")]
    known = sum(bool(UNIT.fullmatch(cell) or _BRACKETED.fullmatch(cell)) for cell in stated)
    return 2 * known > len(stated) or (not stated and "-" in cells)


def axis_named(name: str) -> int | None:
    """0, 1 or 2 if a column's name, or its first word, means x, y or z."""
    axis = coordinate_axis(parse_label(name).name)
    return coordinate_axis("".join(words(name)[:1])) if axis is None else axis


def has_x_and_y(names: Sequence[str]) -> bool:
    return len({axis_named(name) for name in names} - {None}) >= 2


def has_key(names: Sequence[str]) -> bool:
    """Whether names include a time or a coordinate, or are all numbered, as channels are."""
    bare = [parse_label(name).name.strip("[]()") for name in names]
    # In a row of units, s is the second. Such rows start with it, or have a blank or a dash.
    may_be_units = bare[:1] == ["s"] or not all(name[:1].isalpha() for name in bare)
    keys = [is_time(n) or (is_place(n) and not (n == "s" and may_be_units)) for n in bare]
    if numbers := count_finite(names):  # which may serve as names after the key
        return any(keys) and numbers > 2 and count_finite(names[-numbers:]) == numbers
    are_channels = len(names) > 2 and all(re.fullmatch(r"[A-Za-z_]+\d+", name) for name in bare)
    return (any(keys) and len(names) > 1) or are_channels or has_x_and_y(names)


def _lists_points(names: Sequence[str], of_points: bool) -> bool:
    """Whether names are x and y, or a tap and its x. Such a line is the header wherever it is."""
    labels = [parse_label(name) for name in names if name]
    axes = {coordinate_axis(label.name) for label in labels} - {None}
    is_list = len(labels) == 1 or any(map(is_index, labels))
    return len(axes) > 1 if of_points else bool(axes) and is_list


def _names(line: str, delimiter: str, counts: range, of_points: bool) -> list[str]:
    """The names in a line, split so that they fit the columns. Empty if they cannot be."""
    line = line.strip(" \r").lstrip("#%/! ")
    own = trimmed(split_cells(line, delimiter))
    # Rows may leave out their last cells. Above points, more names than cells suggest a title.
    surplus = own[counts[-1] :] if delimiter != WHITE_SPACE else []
    if surplus and (not of_points or all(map(REMARK.fullmatch, surplus))):
        return own
    attempts = [own, *(split_cells(line, one) for one in DELIMITERS)]
    attempts += [
        re.findall(r"[^\s\[(]+(?:\s*[\[(][^\])]{0,40}[\])])*", line),
        re.split(r"(?<=\])\s+", line.strip()),
        re.split(r"\s{2,}", line.strip()),
        re.findall(r"\S+(?: (?:[mcµ]?m|px|pixels?)(?:/\w+)?(?!\S))?", line),
    ]
    for cells in map(trimmed, attempts):
        if len(cells) in counts and not any(cell.startswith("[") for cell in cells):
            return [cell.lstrip("# ") for cell in cells]
    # A list of taps may have further columns with no name.
    is_list = _lists_points(own, of_points) or has_x_and_y(own)
    return own if is_list and not of_points and len(own) < counts[0] else []
