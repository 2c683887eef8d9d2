"""The layout as a C99 and C++ header. The template is resources/rig_header.h."""

import hashlib
import re
import textwrap
from importlib import resources
from pathlib import Path
from string import Template
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine.layout import Layout
from engine.sppiv.interrogation import IMAGE_AXES, Interrogation, interrogation
from io_formats.writers.wording import design_facts, printable, quality_sentences
from resources.about import NAME, VERSION

_NUMBERS_PER_LINE = 4

_ARRAYS = {
    "sensor_points": ("SENSORS 2", "x and y, in rank order."),
    "windows": ("SENSORS 4", "Left, top, width and height in the first image, from its top left."),
    "search_areas": ("SENSORS 4", "Left, top, width and height in the second image."),
    "shift_limits": ("SENSORS 2 2", "Minimum and maximum shift to try: right, then down."),
    "pixel_to_velocity": ("2", "The u of one pixel to the right, and the v of one pixel down."),
    "component_axes": ("COMPONENTS", "Whether each component comes from right (0) or down (1)."),
    "lags": ("LAGS", "a[k] = feedback a[k-1] + sum of gains[j] (y[k - lags[j]] - reading_mean)"),
    "reading_mean": ("READINGS", ""),
    "feedback": ("MODES MODES", ""),
    "gains": ("LAGS MODES READINGS", ""),
    "reading_precision": ("READINGS READINGS", "For failed readings only."),
}


def write_c_header(layout: Layout, path: Path) -> None:
    camera = interrogation(layout)
    values = _values(layout, camera)
    arrays = "\n\n".join(_declare(name, values[name]) for name in _ARRAYS if name in values)
    template = resources.files("resources").joinpath("rig_header.h").read_text(encoding="ascii")
    text = Template(template).substitute(
        program=f"{NAME} {VERSION}",
        about=_summary(layout, camera),
        # Unique per layout, so that including two is a compile error and none is ignored.
        guard=f"FEWPOINT_LAYOUT_{hashlib.sha256(arrays.encode()).hexdigest()[:8].upper()}_H",
        definitions=_definitions(layout, values),
        arrays=arrays,
    )
    path.write_bytes(text.encode("ascii"))


def _values(layout: Layout, camera: Interrogation) -> dict[str, NDArray[Any]]:
    values = {**vars(layout.estimator), **vars(camera), "sensor_points": layout.sensor_points}
    if camera.pixel_to_velocity and set(layout.components) <= IMAGE_AXES.keys():
        values["component_axes"] = [IMAGE_AXES[name] for name in layout.components]
    return {name: np.asarray(values[name]) for name in _ARRAYS if values.get(name) is not None}


def _definitions(layout: Layout, values: dict[str, NDArray[Any]]) -> str:
    rig, estimator = layout.rig, layout.estimator
    width, height = rig.image_size or (None, None)
    macros = {
        "SENSORS": len(layout.sensors),
        "COMPONENTS": len(layout.components),
        "READINGS": len(estimator.reading_mean),
        "MODES": layout.mode_count,
        "LAGS": len(estimator.lags),
        "HISTORY": estimator.lags.max() + 1,
        "FRAME_STEP": layout.settings.snapshots[2] or 1,
        "HAS_FEEDBACK": int(estimator.feedback.any()),
        "HAS_WINDOWS": int("windows" in values),
        "HAS_SEARCH_AREAS": int("search_areas" in values),
        "HAS_SHIFTS": int("component_axes" in values),
        "IMAGE_WIDTH": width,
        "IMAGE_HEIGHT": height,
        "PULSE_SEPARATION": rig.pulse_separation and float(rig.pulse_separation),
        "FRAME_RATE": rig.frame_rate and float(rig.frame_rate),
    }
    known = {name: value for name, value in macros.items() if value is not None}
    return "\n".join(f"#define FEWPOINT_{name} {value}" for name, value in known.items())


def _declare(name: str, array: NDArray[Any]) -> str:
    sizes, note = _ARRAYS[name]
    shape = "".join(f"[{s}]" if s.isdigit() else f"[FEWPOINT_{s}]" for s in sizes.split())
    kind = "int" if array.dtype.kind in "iu" else "double"
    body = _braces(array, "") if array.any() else "{" * array.ndim + "0" + "}" * array.ndim
    comment = f"/* {note} */\n" if note else ""
    return f"{comment}FEWPOINT_DATA {kind} fewpoint_{name}{shape} = {body};"


def _braces(array: NDArray[Any], indent: str) -> str:
    inner = indent + "    "
    if array.ndim > 1:
        rows = [_braces(row, inner) for row in array]
    else:
        words = list(map(repr, array.tolist()))
        step = _NUMBERS_PER_LINE
        rows = [", ".join(words[start : start + step]) for start in range(0, len(words), step)]
    if array.size <= _NUMBERS_PER_LINE:
        return "{" + ", ".join(rows) + "}"
    return f"{{\n{inner}" + f",\n{inner}".join(rows) + f"\n{indent}}}"


def _summary(layout: Layout, camera: Interrogation) -> str:
    facts = [f"{label}: {text}" for label, text in design_facts(layout)]
    notes = [f"Note: {text}" for text in (*camera.obstacles, *layout.warnings)]
    return "\n".join(
        textwrap.fill(_safe_comment(line), 100, initial_indent=" * ", subsequent_indent=" *     ")
        for line in (*facts, *quality_sentences(layout), *notes)
    )


def _safe_comment(text: str) -> str:
    """ASCII that cannot end a comment, open another, or join lines by a backslash or trigraph."""
    text = re.sub(r"[^ -\[\]-~]", lambda found: f"<U+{ord(found[0]):04X}>", printable(text, 2000))
    return re.sub(r"(?<=\*)(?=/)|(?<=/)(?=\*)|(?<=\?)(?=\?)", " ", text)
