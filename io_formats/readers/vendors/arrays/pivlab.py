"""PIVlab's MATLAB files: saved sessions, which are in pixels, and exports, which are calibrated."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from engine.base.arrays import Floats
from engine.data.units import same_unit
from io_formats.readers.arrays.stages import STAGES, choose_stage
from io_formats.readers.arrays.variables import Container, Variable
from io_formats.readers.core.context import NotSnapshots, ReadContext, Recording, stated_rig
from io_formats.readers.core.lazy_values import PerSnapshot
from io_formats.readers.core.point_order import find_point_order
from io_formats.readers.core.validity import blank_invalid

# The rows of a session's `resultslist`, by the names that an export gives them.
_ROWS = {"x": 1, "y": 2, "u_original": 3, "v_original": 4, "typevector_original": 5}
_ROWS |= {"u_filtered": 7, "v_filtered": 8, "typevector_filtered": 9}
_ROWS |= {"u_smoothed": 10, "v_smoothed": 11}
_MASKED = 0


@dataclass(frozen=True)
class _Results:
    format: str
    frames: list[int]
    matrix: Callable[[str, int], Variable | None]
    """One of `_ROWS` for a frame, or None if that was never computed."""
    position: Callable[[Floats, Floats], tuple[Floats, Floats]] = lambda x, y: (x, y)
    factors: tuple[float, float] = (1.0, 1.0)


class _Settings:
    """Numbers that PIVlab keeps at the top of a file or, in newer versions, in structures."""

    def __init__(self, container: Container) -> None:
        plain = (name for name in (*container.variables, *container.texts) if "{" not in name)
        self._paths = {name.rpartition("/")[2]: name for name in plain}
        self._container = container

    def numbers(self, name: str) -> list[float]:
        path = self._paths.get(name, "")
        if (item := self._container.variables.get(path)) and item.size < 10**6:
            return [float(number) for number in item.whole().ravel()]
        text = self._container.texts.get(path, "")
        return [float(text)] if re.fullmatch(r"[0-9]+", text) else []

    def number(self, *names: str, default: float = math.nan) -> float:
        found = [number for name in names for number in self.numbers(name)[:1]]
        return found[0] if found and abs(found[0]) < 1e30 else default

    @property
    def length(self) -> float:
        return self.number("calxy", default=1.0)

    @property
    def speeds(self) -> tuple[float, float]:
        """Older versions have one factor for both; a negative one marks a reversed axis."""
        return self.number("calu", "caluv", default=1.0), self.number("calv", "caluv", default=1.0)

    def reversed(self, axis: int) -> bool:
        direction = self.number(f"{'xy'[axis]}_axis_direction")
        return direction == 2 if direction in (1, 2) else self.speeds[axis] < 0

    @property
    def scale(self) -> tuple[float, float]:
        x, y = (-self.length if self.reversed(axis) else self.length for axis in (0, 1))
        return x, y

    @property
    def image(self) -> tuple[float, float]:
        size = self.numbers("size_of_the_image") or self.numbers("expected_image_size")
        return (size[1], size[0]) if len(size) > 1 else (math.nan, math.nan)

    @property
    def origin(self) -> tuple[float, float]:
        x, y = (
            (self.image[axis] * self.length if self.reversed(axis) else 0.0)
            - self.number(f"offset_{'xy'[axis]}_true", default=0.0)
            for axis in (0, 1)
        )
        return x, y

    @property
    def window(self) -> float:
        """The size of the interrogation window in the last pass, in pixels."""
        passes = [f"pass{k}val" for k in (4, 3, 2) if self.number(f"pass{k}") == 1]
        return self.number(*passes, "intarea")


def read_container(context: ReadContext, container: Container) -> Recording | None:
    names = container.cell_shapes.keys() | container.variables.keys()
    session = next((name for name in container.cell_shapes if name.endswith("resultslist")), None)
    if context.options.variables or not (
        session or {"u_original", "v_original", "x", "y"} <= names
    ):
        return None
    settings = _Settings(container)
    results = _session(context, container, session, settings) if session else _export(container)
    recording = _recording(context, results)
    speed = abs(settings.speeds[0])
    units = re.findall(r"\[([^\]]+)\]", container.texts.get("units", ""))
    if len(units) != 2:
        per_frame = settings.number("displacement_only") == 1
        units = ["m", "m/frame" if per_frame else "m/s"]
        units = ["px", "px/frame"] if settings.length == speed == 1 else units
    timed = same_unit(units[1], "m/s") and speed and not math.isnan(settings.number("calxy"))
    rig = stated_rig(
        scale=settings.scale if settings.numbers("calxy") else None,
        pulse_separation=settings.length / speed if timed else None,
    )
    if session:
        window = (settings.window, settings.window)
        rig = stated_rig(image_size=settings.image, origin=settings.origin, window=window).over(rig)
    recording = recording.with_plane(unit=units[0], y_down=not settings.reversed(1))
    return replace(recording, unit=units[1], rig=rig)


def _session(
    context: ReadContext, container: Container, name: str, settings: _Settings
) -> _Results:
    rows, count = (*container.cell_shapes[name], 1, 1)[:2]

    def matrix(kind: str, frame: int) -> Variable | None:
        cell = f"{name}{{{frame * rows + _ROWS[kind]}}}"
        return container.variables.get(cell) if _ROWS[kind] <= rows else None

    def position(x: Floats, y: Floats) -> tuple[Floats, Floats]:
        (left, top), (across, down) = settings.origin, settings.scale
        return left + across * x, top + down * y

    means = {frame for frame, flag in enumerate(settings.numbers("ismean")) if flag == 1}
    if means:
        context.note(f"{len(means)} frames that PIVlab marks as means or sums were left out.")
    frames = [
        frame for frame in range(min(count, len(container.variables) + 10**5)) if frame not in means
    ]
    return _Results("PIVlab session", frames, matrix, position, settings.speeds)


def _export(container: Container) -> _Results:
    """Cells with one entry per frame, plain matrices for one frame, or matrices with time last."""
    variables = container.variables
    stack = variables.get("u_original")
    count = math.prod(stack.shape[2:3] if stack else container.cell_shapes["u_original"])

    def matrix(kind: str, frame: int) -> Variable | None:
        found = variables.get(f"{kind}{{{frame + 1}}}") or variables.get(kind)
        if found and len(found.shape) == 3:
            return found.at(2, frame) if frame < found.shape[2] else None
        return found

    return _Results("PIVlab export", list(range(min(count, 10**6))), matrix)


def _recording(context: ReadContext, results: _Results) -> Recording:
    matrix = results.matrix
    frames = [k for k in results.frames if all(matrix(n, k) for n in ("x", "y", "u_original"))]
    if not frames:
        raise NotSnapshots(context.path, "a PIVlab file with no analysed frame")
    if len(frames) < len(results.frames):
        context.note(
            f"{len(results.frames) - len(frames)} frames were never analysed, and are left out."
        )
    stage = _stage(context, results, frames)

    def numbers(kind: str, frame: int, size: int | None = None) -> Floats:
        found = matrix(kind, frame)
        if found is None or found.size != (size or found.size):
            raise context.error(
                f"has frame {frame + 1} on another grid than the first, or incomplete."
            )
        context.require_points(found.size)
        return found.whole().ravel()

    x = numbers("x", frames[0])
    y = numbers("y", frames[0], len(x))
    with np.errstate(all="ignore"):
        positions = results.position(x, y)
    if not (np.abs(positions) < 1e100).all():
        raise context.error("is corrupt, or lacks the image size that its reversed axis needs.")
    point_order = find_point_order(*positions, sort=False)

    def snapshot(index: int) -> Floats:
        frame = frames[index]
        if not all(np.array_equal(numbers(n, frame, len(x)), a) for n, a in (("x", x), ("y", y))):
            raise context.error(f"has frame {frame + 1} on another grid than the first.")
        own = stage if matrix(f"u_{stage}", frame) else "original"
        with np.errstate(all="ignore"):
            vectors = (
                np.column_stack([numbers(f"{n}_{own}", frame, len(x)) for n in "uv"])
                * results.factors
            )
        stages = ("original",) if own == "original" else ("filtered", "original")
        types = [f"typevector_{s}" for s in stages if matrix(f"typevector_{s}", frame)]
        valid = numbers(types[0], frame, len(x)) != _MASKED if types else None
        blank_invalid(vectors, valid)
        return point_order.placed(vectors)

    first = matrix("u_original", frames[0])
    dtype = np.dtype(np.float32 if first and first.dtype == np.float32 else np.float64)
    values = PerSnapshot((len(frames), len(point_order.plane), 2), dtype, snapshot)
    order = point_order.slots.reshape(first.sizes) if first and first.size == len(x) else None
    return Recording(results.format, point_order.plane, ("u", "v"), values, stored_order=order)


def _stage(context: ReadContext, results: _Results, frames: list[int]) -> str:
    counts = {s: sum(results.matrix(f"u_{s}", k) is not None for k in frames) for s in STAGES}
    stage = choose_stage(context, [stage for stage in STAGES if counts[stage]], "PIVlab")
    if counts[stage] < len(frames):
        context.note(
            f"Only {counts[stage]} frames were {stage}; the others are read as correlated."
        )
    return stage
