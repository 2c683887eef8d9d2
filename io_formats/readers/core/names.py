"""What the name of a column or variable says about it."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache

from engine.data.snapshots import VELOCITY_COMPONENTS
from engine.data.units import LENGTH_PATTERN, clean_unit, is_in_pixels, seconds_in

_BARE_UNIT = re.compile(
    rf"(.+?)(?:[ _/]|, | in )({LENGTH_PATTERN}(?:/\w+| s-1|_s|ps)?|[hk]?pa|bar|m?s)", re.IGNORECASE
)
_BRACKETED_UNIT = re.compile(r"(.+?)\s*(?:\([^()]*\))?\s*\[([^\[\]]*)\]|(.+?)\s*\(([^()]*)\)")
_PLACE = (
    r"(?:pos(?:ition)?|coord(?:inate)?s?|grid|mesh|loc(?:ation)?|centroid|face|axis|vec|points?)"
)
_COORDINATE = re.compile(rf"{_PLACE}?([xyz])(?:{_PLACE}|[cgsp]|\1)?")
_ALONG_A_LINE = re.compile(
    r"[rs]|[xyzs][cdhl]|theta|phi|angle|arc(?:length)?|distance|position|radius|chord|span|height"
)
_COMPONENT = re.compile(r"(.*?[^\W_].*?)(?:[\W_]+([xyzXYZ])\]?|\[([ijk])\]|:([012]))")
_VELOCITY_NAME = re.compile(r"^U(?![a-z]{4})|(?i:vel|displacement|^vectors?$|^uvw?$|^u$)")
CHANNEL_KEY = r"(?:tap|port|channel|probe|sensor)(?:id|n\w+|label)?"
_INDEX = re.compile(
    rf"|i|j|k|n|id|no|index|unnamed0|name|sample|scan|{CHANNEL_KEY}|(node|cell|point)(id|n\w+)?"
)
_GEOGRAPHIC = {"lon": 0, "longitude": 0, "lat": 1, "latitude": 1}
_TIME = re.compile(
    r"t|nt|times?|time(?:steps?|stamps?|s)|frames?|snapshots?|steps?|(?:valid|rel|solution|flow)time"
)
_SPEED = r"(?:velocity|vel|speed|component|comp)"
_STATISTICS = {"mean", "avg", "ave", "average", "averaged", "rms", "std", "stdev", "stddev"}
_STATISTICS |= {"stat", "stats", "statistics", "variance", "mittelwert"}

FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
"""Translates the wide forms that East Asian keyboards type to ASCII."""

# How likely a family of names is to be the measured velocity. Lower is more likely.
PLAIN, DISPLACEMENT, OTHER, STATISTIC, UNRELATED = range(5)


@dataclass(frozen=True)
class Label:
    """A name as the file spells it, and the quantity and unit in it."""

    text: str
    name: str
    unit: str | None = None

    @property
    def key(self) -> str:
        return _key(self.name)

    @property
    def in_pixels(self) -> bool:
        return is_in_pixels(self.unit)


@lru_cache(maxsize=4096)
def parse_label(text: str) -> Label:
    """Split a name from its unit, as in `x [mm]`, `x (mm)[mm]`, `u(m/s)`, `U m/s` and `x_mm`."""
    text = " ".join(text.translate(FULL_WIDTH).strip("\"' \t").split())
    if len(text) > 200:
        return Label(text[:200], text[:200])
    if match := _BRACKETED_UNIT.fullmatch(text):
        name, unit = (match[1], match[2]) if match[1] else (match[3], match[4])
        # As in Velocity[i], brackets may also hold a component.
        if not unit.isdigit() and unit not in list("ijkxyzXYZ"):
            return Label(text, name, clean_unit(unit))
    if match := _BARE_UNIT.fullmatch(text):
        return Label(text, match[1], clean_unit(re.sub(r"(?<=m)(_s|ps)$", "/s", match[2])))
    if match := re.fullmatch(r"([xyzXYZ])/(\w{1,5})", text):
        return Label(text, match[1], match[2])
    return Label(text, text)


@lru_cache(maxsize=4096)
def _key(name: str) -> str:
    return re.sub(r"[\W_]+", "", name.lower())


def words(name: str) -> list[str]:
    return [word.lower() for word in re.findall(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])", name)]


def some_of(names: Sequence[str], limit: int = 3) -> str:
    """The first `limit` names for a message, followed by the number of the others."""
    extra = f" and {len(names) - limit:,} more" if len(names) > limit else ""
    return ", ".join(names[:limit]) + extra


def is_statistic(name: str) -> bool:
    return any(word in _STATISTICS or word.lstrip("uvw") in _STATISTICS for word in words(name))


def is_time(name: str) -> bool:
    return bool(_TIME.fullmatch(_key(name)))


def states_time(label: Label) -> bool:
    """Whether a column or variable can order snapshots. A bare T is more often a temperature."""
    if label.unit is None:
        return is_time(label.name) and label.name != "T"
    return is_time(label.name) and (len(label.key) > 1 or seconds_in(label.unit) is not None)


@lru_cache(maxsize=4096)
def coordinate_axis(name: str) -> int | None:
    """0, 1 or 2 if this names x, y or z."""
    key = _key(name)
    if match := _COORDINATE.fullmatch(key):
        return "xyz".index(match[1])
    if match := re.fullmatch(r"(?:points|coords|coordinates)([012])", key):
        return int(match[1])
    return _GEOGRAPHIC.get(key)


def is_index(label: Label) -> bool:
    """Whether a column counts or names the rows."""
    return bool(_INDEX.fullmatch(label.key))


def is_place(name: str) -> bool:
    """Whether this names a coordinate, or a position along a line such as an angle."""
    return coordinate_axis(name) is not None or bool(_ALONG_A_LINE.fullmatch(_key(name)))


def vector_name(name: str) -> str | None:
    """The vector that a name such as `Ub_x`, `Force[i]` or `shear:0` is a component of."""
    match = _COMPONENT.fullmatch(name)
    return match[1] if match else None


def _any_vector_roles(name: str) -> Iterator[tuple[int, str, int]]:
    """The roles of `_velocity_roles`, and that of a component of a vector of any name."""
    yield from _velocity_roles(name)
    if match := _COMPONENT.fullmatch(name):
        is_velocity = _VELOCITY_NAME.search(match[1]) and not is_statistic(name)
        axis = "xyzijk012".index((match[2] or match[3] or match[4]).lower()) % 3
        yield OTHER if is_velocity else UNRELATED, f"{match[1]}.", axis
    elif (match := re.fullmatch(r"(.+)_([0-3])", name)) and _VELOCITY_NAME.search(match[1]):
        yield OTHER, f"{_key(match[1])}#", int(match[2])


def _velocity_roles(name: str) -> Iterator[tuple[int, str, int]]:
    """Each way to read a name as a component: (rank, the pattern of the vector's names, axis)."""
    key = _key(name)
    if match := re.fullmatch(rf"({_SPEED}?)([uvw])({_SPEED}?)", key):
        yield PLAIN, f"{match[1]}?{match[3]}", "uvw".index(match[2])
    elif match := re.fullmatch(rf"(?:([uv]|{_SPEED})([xyz])|([xyz])({_SPEED}))", key):
        yield PLAIN, f"{match[1] or match[4]}*", "xyz".index(match[2] or match[3])
    elif match := re.fullmatch(r"(velocity|vel)([ijk])", key):
        yield PLAIN, f"{match[1]}[]", "ijk".index(match[2])
    elif match := re.fullmatch(r"(d|delta|disp|displacement)([xyzuvw])", key):
        yield DISPLACEMENT, match[1], "xyzuvw".index(match[2]) % 3
    else:
        rank = STATISTIC if is_statistic(name) else OTHER
        if match := re.fullmatch(r"(u|v|vel|velocity)([0-3])", key):
            yield PLAIN, f"{match[1]}#", int(match[2])
        spaced = "_".join(re.findall(r"[a-z0-9]+", name.lower()))
        if match := re.fullmatch(r"(|.*_)[uv]_?([xyz])(|_.*)", spaced):
            yield rank, f"{match[1]}*{match[3]}", "xyz".index(match[2])
        elif match := re.fullmatch(r"(.*_)([uvw])(|_.*)|()([uvw])(.+)", spaced):
            before, letter, after = (part for part in match.groups() if part is not None)
            yield rank, f"{before}?{after}", "uvw".index(letter)


@dataclass(frozen=True)
class Vector:
    """The indices of the labels that are the components of one vector."""

    members: tuple[int, ...]
    components: tuple[str, ...]
    rank: tuple[int, bool]


def find_vectors(labels: Sequence[Label], any_name: bool = False) -> list[Vector]:
    """Every family of two or three components, likeliest first; pixels come after lengths.

    With `any_name`, vectors that are not named as a velocity count too.
    """
    roles = _any_vector_roles if any_name else _velocity_roles
    candidates: dict[tuple[int, bool, str], dict[int, list[int]]] = {}
    for index, label in enumerate(labels):
        for rank, family, axis in roles(label.name):
            candidates.setdefault((rank, label.in_pixels, family), {}).setdefault(axis, []).append(
                index
            )
    families = {family: _best_matched(labels, by_axis) for family, by_axis in candidates.items()}
    keys = {label.key for label in labels}
    vectors = []
    for (rank, in_pixels, family), found in families.items():
        if family.endswith("#"):
            if family[:-1] + "4" in keys or len(found) > 3:
                continue
            found = {axis - min(found): index for axis, index in found.items()}
        if len(found) > 1 and max(found) < 3:
            axes = sorted(found)
            names = tuple(VELOCITY_COMPONENTS[axis] for axis in axes)
            vectors.append(Vector(tuple(found[axis] for axis in axes), names, (rank, in_pixels)))
    distinct: dict[tuple[int, ...], Vector] = {}
    for vector in sorted(vectors, key=lambda vector: vector.rank):
        distinct.setdefault(vector.members, vector)
    return list(distinct.values())


def _best_matched(labels: Sequence[Label], candidates: dict[int, list[int]]) -> dict[int, int]:
    """One label per axis, all of the same form, among similar names such as v, V and |v|."""

    def form(index: int) -> list[tuple[bool, bool]]:
        return [(letter.isalnum(), letter.isupper()) for letter in labels[index].name]

    reference = form(min(candidates[min(candidates)], key=lambda index: len(labels[index].name)))
    return {
        axis: min(indices, key=lambda index: (form(index) != reference, len(labels[index].name)))
        for axis, indices in candidates.items()
    }


def lone_component(name: str) -> str | None:
    """u, v or w, if a single name is clearly a velocity component, such as `ufield_allt`."""
    plain = re.search(r"^[uvw](field|wnd|wind|vel|o$|10$|[\W_])|[\W_][uvw]($|[\W_])", name.lower())
    for rank, family, axis in _velocity_roles(name):
        if not family.endswith("#") and (rank == PLAIN or (rank == OTHER and plain)):
            return VELOCITY_COMPONENTS[axis]
    return None


def component_names(labels: Sequence[Label], any_name: bool = False) -> tuple[str, ...]:
    """The component names for the labels: u, v and w for a vector, or a scalar's own name."""
    if len(labels) == 1:
        name = labels[0].name.replace(",", " ")
        return (lone_component(name) or ("value" if name in ("", "x", "y") else name),)
    for vector in find_vectors(labels, any_name):
        if vector.members == tuple(range(len(labels))):
            return vector.components
    return VELOCITY_COMPONENTS[: len(labels)]
