"""Finding the image pairs of a recording, however the camera's software stored them."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby, pairwise
from pathlib import Path
from typing import Any, NamedTuple

from natsort import natsorted, ns

from engine.base.errors import SettingsError
from engine.base.notices import Notice, Remedy
from engine.base.progress import Progress, Step, silent
from engine.data.readout import Readout
from engine.data.rig import Rig
from engine.sppiv.image_kinds import Size, accepted_sizes, frame_sizes
from engine.sppiv.pairs import Pair
from io_formats.campaign.loading import EXAMPLE
from io_formats.common.errors import FileError
from io_formats.common.notes import Notes
from io_formats.common.overwriting import FOUND, note_opened
from io_formats.common.wildcards import expand, has_wildcard
from io_formats.common.windows.long_paths import all_reachable
from io_formats.images.formats.photron import without_headers
from io_formats.images.image_files import IMAGE_ENDINGS, measure, read_pages, stated_rate
from io_formats.readers.core.names import some_of
from resources.example_images import ExampleCamera

PAIRINGS = {
    "auto": "From the files' names and the rig",
    "pairs": "A and B files, or frames 1-2, 3-4 and so on",
    "sequence": "Frames 1-2, 2-3 and so on",
    "double-frame": "Both frames in one image, the first above the second",
}
_STORAGE = {
    "pairs": "frames (1-2, 3-4 and so on)",
    "sequence": "frames (1-2, 2-3 and so on)",
    "double-frame": "double frames",
}


class _NoPartnerError(FileError):
    """The names mark the files as A and B frames, and one lacks its other frame."""


class _Frame(NamedTuple):
    path: Path
    page: int


@dataclass(frozen=True)
class ImagePairs(Sequence[Pair]):
    """Pairs of (first, second) images, read from disk when they are needed."""

    _frames: tuple[_Frame, ...]
    pairing: str
    _storage: str
    warnings: tuple[Notice, ...]

    def __len__(self) -> int:
        return len(range(0, len(self._frames) - self._span + 1, self._stride))

    def __getitem__(self, index: Any) -> Any:
        start = range(len(self))[index] * self._stride
        (pair,) = self._read(self._frames[start : start + self._span])
        return pair

    def __iter__(self) -> Iterator[Pair]:
        return self._read(self._frames)

    @property
    def description(self) -> str:
        return "1 pair" if len(self) == 1 else f"{len(self):,} pairs of {self._storage}"

    def describe(self, used: int) -> str:
        """The description, with how many of the pairs were used if not all were."""
        return self.description if used == len(self) else f"{used:,} of {self.description}"

    @property
    def names(self) -> tuple[str, ...]:
        """The file that each pair starts in."""
        return tuple(frame.path.name for frame in self._frames[:: self._stride][: len(self)])

    @property
    def first_file(self) -> Path:
        return self._frames[0].path

    @property
    def stated_rate(self) -> float | None:
        """Pairs per second, if the first file states its frames per second."""
        rate = stated_rate(self.first_file)
        return rate and rate / self._stride

    @property
    def _span(self) -> int:
        return 1 if self.pairing == "double-frame" else 2

    @property
    def _stride(self) -> int:
        return 2 if self.pairing == "pairs" else 1

    def _read(self, frames: Sequence[_Frame]) -> Iterator[Pair]:
        images = (
            image
            for path, group in groupby(frames, lambda frame: frame.path)
            for image in read_pages(path, [frame.page for frame in group])
        )
        if self.pairing == "double-frame":
            return ((image[: len(image) // 2], image[len(image) // 2 :]) for image in images)
        return pairwise(images) if self.pairing == "sequence" else zip(images, images, strict=True)


@dataclass(frozen=True)
class _ExamplePairs(ImagePairs):
    """The built-in example's pairs, drawn when they are needed."""

    _camera: ExampleCamera

    @property
    def stated_rate(self) -> None:
        return None

    def _read(self, frames: Sequence[_Frame]) -> Iterator[Pair]:
        return (self._camera.pair(frame.page // 2) for frame in frames[::2])


def find_pairs(
    inputs: Sequence[Path | str],
    pairing: str = "auto",
    rig: Rig | None = None,
    progress: Progress = silent,
    expected: int | None = None,
    readout: Readout | None = None,
) -> ImagePairs:
    """The pairs in some files, folders or wildcards, taken as one recording, or the example's.

    A frame has the size of the rig's image or of the `readout`, which identifies double frames.
    The rig's times distinguish a sequence from pairs, and so does the `expected` number of pairs
    where they are not known.
    """
    if pairing not in PAIRINGS:
        raise SettingsError(f"'{pairing}' is not a pairing. Use one of {', '.join(PAIRINGS)}.")
    rig = rig or Rig()
    if list(map(str, inputs)) == [EXAMPLE]:
        return _example_pairs(rig)
    files, warnings = _list_files(inputs)
    return _pair_up(
        files, *_measure_all(files, progress), pairing, rig, warnings, expected, readout
    )


def possible_pairs(inputs: Sequence[Path | str], progress: Progress = silent) -> list[ImagePairs]:
    """Each way in which the images can form pairs, when no rig says which is right."""
    if list(map(str, inputs)) == [EXAMPLE]:
        return [_example_pairs(Rig())]
    files, warnings = _list_files(inputs)
    size, pages = _measure_all(files, progress)
    possible, errors = [], []
    for pairing in _STORAGE:
        try:
            pairs = _pair_up(files, size, pages, pairing, Rig(), warnings)
        except _NoPartnerError:
            raise
        except FileError as error:
            errors.append(error)
            continue
        if pairs._storage != _STORAGE[pairing]:  # the names or the pages mark the pairs
            return [pairs]
        possible.append(pairs)
    if not possible:
        raise errors[0]
    return possible


def _example_pairs(rig: Rig) -> ImagePairs:
    camera, name = ExampleCamera(), Path(EXAMPLE)
    _require_size(name, camera.image_size, False, frame_sizes(rig.image_size, None))
    frames = tuple(_Frame(name, page) for page in range(2 * len(camera)))
    return _ExamplePairs(frames, "pairs", "synthetic images", (), camera)


def _pair_up(
    files: list[Path],
    size: tuple[int, int],
    pages: dict[Path, int],
    pairing: str,
    rig: Rig,
    warnings: Notes,
    expected: int | None = None,
    readout: Readout | None = None,
) -> ImagePairs:
    sizes = frame_sizes(rig.image_size, readout)
    if pairing == "auto" and _are_doubled(size, sizes, expected == sum(pages.values()), warnings):
        pairing = "double-frame"
    _require_size(files[0], size, pairing == "double-frame", sizes)
    storage = None
    if pairing in ("auto", "pairs") and set(pages.values()) == {2}:
        pairing, storage = "pairs", "two-page files"
    elif pairing in ("auto", "pairs") and (partnered := _partner_files(files, pages)):
        files, pairing, storage = partnered, "pairs", "A and B files"
    frames = tuple(_Frame(path, page) for path in files for page in range(pages[path]))
    if pairing != "double-frame" and len(frames) == 1:
        raise FileError(files[0], "is a single frame. Give both frames of each pair.")
    if pairing == "auto":
        pairing = _numbered_pairing(files[0], len(frames), rig, expected, warnings)
    if pairing == "pairs" and len(frames) % 2:
        raise FileError(
            files[-1], f"is the last of {len(frames)} frames, which do not divide into pairs."
        )
    return ImagePairs(frames, pairing, storage or _STORAGE[pairing], tuple(warnings))


def _list_files(inputs: Sequence[Path | str]) -> tuple[list[Path], Notes]:
    files: list[Path] = []
    warnings = Notes()
    for given in all_reachable(inputs):
        if given.is_file():
            files.append(given)
            continue
        note_opened(found := _expand(given), FOUND)
        series = _main_series(found)
        files += series
        if others := [path.name for path in _naturally_sorted([*{*found} - {*series}])]:
            warnings.add(
                "skipped", f"Skipped images that are not named like the rest: {some_of(others)}."
            )
    if not files:
        raise SettingsError("No images were given.")
    files = without_headers(files)
    # A shell lists frame10 before frame2. Two files are a pair in the order given.
    return (files if len(files) == 2 else _naturally_sorted(files)), warnings


def _expand(given: Path) -> list[Path]:
    if not given.is_dir() and not has_wildcard(given):
        raise FileError(given, "does not exist.")
    try:
        matches = [given] if given.is_dir() else expand(given)
        found = [path for match in matches for path in _children(match)]
    except (OSError, ValueError) as error:
        raise FileError(given, f"cannot be searched: {error}.") from error
    images = [p for p in found if p.suffix.lower() in IMAGE_ENDINGS and p.name[0] != "."]
    if not images:
        raise FileError(given, f"has no TIFF or other images ({' '.join(IMAGE_ENDINGS)}).")
    return _naturally_sorted(without_headers(images))


def _children(path: Path) -> list[Path]:
    return [child for child in path.iterdir() if child.is_file()] if path.is_dir() else [path]


def _naturally_sorted(files: Sequence[Path]) -> list[Path]:
    return natsorted(set(files), key=str, alg=ns.IGNORECASE)


def _main_series(files: list[Path]) -> list[Path]:
    """Leave out a background, a mask or a calibration plate that lies among the frames."""
    patterns = [re.sub(r"\d+", "#", path.name.lower()).replace("b", "a") for path in files]
    (main, count), *others = Counter(patterns).most_common(2)
    if count == 1:
        return files
    if others and others[0][1] > count / 2:
        first, second = (files[patterns.index(pattern)] for pattern in (main, others[0][0]))
        raise FileError(
            first.parent,
            f"holds two series of images, like {first.name} and like {second.name}. Choose one "
            "with a wildcard, or if they are the two frames of each pair, name them a and b.",
        )
    return [path for path, pattern in zip(files, patterns, strict=True) if pattern == main]


def _measure_all(files: list[Path], progress: Progress) -> tuple[tuple[int, int], dict[Path, int]]:
    size, pages = measure(files[0])[0], {}
    for index, path in enumerate(files):
        progress(Step("Finding images", index, len(files)))
        own, pages[path] = measure(path)
        if own != size:
            raise FileError(path, f"is {_pixels(own)}, but {files[0].name} is {_pixels(size)}.")
    return size, pages


def _are_doubled(size: Size, sizes: list[Size], one_per_pair: bool, warnings: Notes) -> bool:
    if (size[0], size[1] / 2) not in sizes:
        return False
    if size not in sizes or one_per_pair:
        return True
    warnings.add(
        "assumed-pairing",
        "The images have the size of a whole frame, and also that of a double frame of the "
        "readout. They were taken as whole frames. Choose the pairing if that is wrong.",
        Remedy.giving("pairing"),
    )
    return False


def _require_size(path: Path, size: Size, doubled: bool, sizes: list[Size]) -> None:
    if doubled and size[1] % 2:
        raise FileError(path, f"is {_pixels(size)}, which does not divide into two frames.")
    frame = (size[0], size[1] // 2) if doubled else size
    if sizes and frame not in sizes:
        raise FileError(
            path,
            f"has frames of {_pixels(frame)}, but {accepted_sizes(sizes)}. "
            "Use images from the camera that the layout was made for.",
        )


def _pixels(size: Any) -> str:
    return f"{size[0]} x {size[1]} pixels"


def _partner_files(files: list[Path], pages: dict[Path, int]) -> list[Path]:
    """The files in the order A, B, A, B, ... if their names mark them so. Otherwise empty.

    The marks are at one position in the path: a and b, or a last number of 0 and 1, or 1 and 2.
    """
    if len(files) == 2 or set(pages.values()) != {1}:
        return []
    parts = [re.findall(r"\d+|.", str(path).lower()) for path in files]
    for place in range(-1, -min(map(len, parts)) - 1, -1):
        marks = sorted({name[place] for name in parts})
        is_last = not any(part.isdigit() for part in parts[0][len(parts[0]) + place + 1 :])
        numbers = [int(mark) for mark in marks if mark.isdecimal()]
        if marks == ["a", "b"] or (is_last and len(marks) == 2 and numbers in ([0, 1], [1, 2])):
            return _by_mark(files, parts, place, marks)
    return []


def _by_mark(files: list[Path], parts: list[list[str]], place: int, marks: list[str]) -> list[Path]:
    pairs: dict[str, dict[str, Path]] = defaultdict(dict)
    for path, name in zip(files, parts, strict=True):
        pairs[" ".join(name[:place] + name[len(name) + place + 1 :])][name[place]] = path
    single = [path for pair in pairs.values() if len(pair) == 1 for path in pair.values()]
    if len(single) == len(files):
        return []
    if single:
        raise _NoPartnerError(
            single[0], "has no partner. Add the pair's other frame, or leave it out."
        )
    return [pairs[key][mark] for key in natsorted(pairs) for mark in marks]


def _numbered_pairing(
    first: Path, frames: int, rig: Rig, expected: int | None, warnings: Notes
) -> str:
    if frames == 2:
        return "pairs"
    if rig.pulse_separation and rig.frame_rate:
        if math.isclose(rig.pulse_separation * rig.frame_rate, 1, rel_tol=0.02):
            return "sequence"
        if frames % 2 == 0:
            return "pairs"
    if expected in (frames - 1, frames / 2):
        return "sequence" if expected == frames - 1 else "pairs"
    if rig.pulse_separation and not rig.frame_rate and (rate := stated_rate(first)):
        return _numbered_pairing(first, frames, replace(rig, frame_rate=rate), None, warnings)
    pairing = "sequence" if frames % 2 else "pairs"
    warnings.add(
        "assumed-pairing",
        f"Neither the names nor the rig say how the {frames} frames pair up, so they were "
        f"taken as pairs of {_STORAGE[pairing]}. Choose the pairing if that is wrong.",
        Remedy.giving("pairing"),
    )
    return pairing
