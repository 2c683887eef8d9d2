"""The layout as one C99 and C++ header: its numbers, and the files of resources/c_runtime."""

import hashlib
import posixpath
import re
import textwrap
from importlib import resources
from pathlib import Path

from engine.layout import Layout
from engine.sppiv.interrogation import Interrogation, interrogation
from io_formats.writers.c_data import c_data
from resources.about import NAME, VERSION
from resources.wording import counted, design_facts, printable, quality_sentences

_DATA_FILE = "layout_data.h"
_INCLUDE = re.compile(r'^#include "(.*)"', re.MULTILINE)
_JOINING_LINES = re.compile(r'^(#pragma once|#include ".*")\n+', re.MULTILINE)

_IMAGE_LOOP = """\
A rig with one camera, built with -O3 -march=native and linked with -lm:

    static fewpoint_state state;
    for (;;) {
        ... wait for the next image pair ...
        const double *amplitudes = fewpoint_process_u16(&state, first, second, stride);
        if (state.usable) ... act on the amplitudes; otherwise put the actuator in a safe state ...
    }

fewpoint_process_readout_u16 takes images that hold only the rows and columns of the readout.
Against reflections, see fewpoint_learn_background_u16 and fewpoint_process_subtracted_u16."""
_NO_IMAGE_LOOP = "One camera cannot run this layout, so it has no image functions: see the notes."
_READINGS_LOOP = """\
A rig that measures its own readings:

    static fewpoint_state state;
    for (;;) {
        double readings[FEWPOINT_READINGS];
        ... measure sensor i: its readings start at readings[i * FEWPOINT_COMPONENTS] ...
        const double *amplitudes = fewpoint_update(&state, readings, NULL);
        if (state.usable) ... act on the amplitudes; otherwise put the actuator in a safe state ...
    }"""
_FIELD = "The field is mean + modes * amplitudes; both are in the .json, .h5 and .mat exports."
_SIGNALS = "fewpoint_signal(amplitudes, FEWPOINT_SIGNAL_...) gives each signal, in its unit."
_COMMANDS = """\
This layout needs the actuators' commands. End every pass of either loop with

        fewpoint_set_commands(&state, commands);

and the values that the actuators really get. Otherwise the next frame is not usable."""
_SKIP = "Call fewpoint_skip(&state) for each frame that never came."
_NO_LIBRARY = "This code allocates no memory, and fewpoint_update calls no library."


def write_c_header(layout: Layout, path: Path) -> None:
    path.write_bytes(c_header(layout))


def c_header(layout: Layout) -> bytes:
    camera = interrogation(layout)
    data = c_data(layout)
    # Unique per layout, so that including two is a compile error and none is ignored.
    guard = f"FEWPOINT_LAYOUT_{hashlib.sha256(data.encode()).hexdigest()[:8].upper()}_H"
    sources = _sources(layout, camera) | {_DATA_FILE: data}
    opening = [_first_comment(layout, camera), f"#ifndef {guard}\n#define {guard}"]
    return "\n\n".join([*opening, *sources.values(), "#endif\n"]).encode("ascii")


def _sources(layout: Layout, camera: Interrogation) -> dict[str, str]:
    """The text of each runtime file that the layout needs, in order."""
    sources: dict[str, str] = {}
    for name in (_DATA_FILE, "signals.h", "images/process.h"):
        _collect(name, sources)
    if not layout.signals:
        del sources["signals.h"]
    if not layout.commands:
        del sources["commands.h"]
    if not layout.estimator.gate:
        del sources["gate.h"]
    for name in [name for name in sources if name.startswith("images/")]:
        if camera.image_obstacles:
            del sources[name]
        else:
            sources[name] = f"#if FEWPOINT_USE_IMAGES\n{sources[name]}\n#endif"
    return sources


def _collect(name: str, sources: dict[str, str]) -> None:
    """Add the text of a runtime file to `sources`, after the files that it includes."""
    if name not in sources:
        text = resources.files("resources").joinpath(f"c_runtime/{name}").read_text("ascii")
        for included in _INCLUDE.findall(text):
            _collect(posixpath.normpath(f"{name}/../{included}"), sources)
        sources[name] = _JOINING_LINES.sub("", text).strip()


def _first_comment(layout: Layout, camera: Interrogation) -> str:
    facts = [f"{label}: {text}" for label, text in design_facts(layout)]
    notes = dict.fromkeys((*camera.obstacles, *layout.warnings, *layout.input_warnings))
    channels = enumerate(layout.plane.channels_at(layout.sensors))
    facts += [f"Sensor {index} is the channel {name}." for index, name in channels]
    about = [*facts, *quality_sentences(layout), *_timing(layout), *(f"Note: {n}" for n in notes)]
    paragraphs = [
        f"A sparse-processing PIV layout for C99 and C++, written by {NAME} {VERSION}.",
        "\n".join(textwrap.fill(_safe_comment(s), 97, subsequent_indent="    ") for s in about),
        _NO_IMAGE_LOOP if camera.image_obstacles else _IMAGE_LOOP,
        _READINGS_LOOP,
        *([_COMMANDS] if layout.commands else []),
        f"{_SKIP}\n{_SIGNALS if layout.signals else _FIELD}\n{_NO_LIBRARY}",
    ]
    lines = "\n\n".join(paragraphs).splitlines()
    return "/*" + "\n *".join(f" {line}".rstrip() for line in lines) + "\n */"


def _timing(layout: Layout) -> list[str]:
    sentences = []
    if latency := layout.estimator.latency:
        sentences.append(f"The amplitudes are a forecast, {counted(latency, 'frame')} ahead.")
    if rate := layout.required_frame_rate:
        sentences.append(f"The estimator needs {rate:g} frames per second.")
    if layout.estimator.depends_on_time and layout.frame_step > 1:
        sentences.append(f"Give it one of the camera's frames in {layout.frame_step}.")
    return sentences


def _safe_comment(text: str) -> str:
    """ASCII that cannot end a comment, open another, or join lines by a backslash or trigraph."""
    text = re.sub(r"[^ -\[\]-~]", lambda found: f"<U+{ord(found[0]):04X}>", printable(text, 2000))
    return re.sub(r"(?<=\*)(?=/)|(?<=/)(?=\*)|(?<=\?)(?=\?)", " ", text)
