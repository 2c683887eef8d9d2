"""The layout as an FMI 2.0 co-simulation unit: its C header, and resources/c_runtime/fmu.c."""

import contextlib
import hashlib
import re
import uuid
import zipfile
from importlib import resources
from pathlib import Path

from engine.layout import Layout
from io_formats.common.file_kinds import starts_with
from io_formats.common.windows.long_paths import real_path
from io_formats.writers.c_header import c_header
from io_formats.writers.fmu_description import model_description

_OUR_SOURCE = re.compile(r"sources/fewpoint_[0-9a-f]{8}\.c")
_UNIX, _READABLE_FILE = 3, 0o100644

_OPENING = """\
/* For a shared library with the standard's own headers, define DISABLE_PREFIX. */
#if !defined(FMI2_FUNCTION_PREFIX) && !defined(DISABLE_PREFIX)
#define FMI2_FUNCTION_PREFIX {identifier}_
#endif
#define FEWPOINT_FMU_GUID "{guid}"

#define FEWPOINT_USE_IMAGES 0
#include "{identifier}.h"

"""


def write_fmu(layout: Layout, path: Path) -> None:
    header = c_header(layout)
    wrapper = resources.files("resources").joinpath("c_runtime/fmu.c").read_text("ascii").encode()
    # Named after its content, so that no file or symbol clashes with those of another unit.
    digest = hashlib.sha256(header + wrapper + model_description(layout, "", "")).hexdigest()
    identifier, guid = f"fewpoint_{digest[:8]}", f"{{{uuid.UUID(digest[:32])}}}"
    opening = _OPENING.format(identifier=identifier, guid=guid).encode()
    members = {
        "modelDescription.xml": model_description(layout, identifier, guid),
        f"sources/{identifier}.c": opening + wrapper,
        f"sources/{identifier}.h": header,
    }
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in members.items():
            member = zipfile.ZipInfo(name)  # with a fixed date
            member.create_system, member.external_attr = _UNIX, _READABLE_FILE << 16
            archive.writestr(member, content, zipfile.ZIP_DEFLATED)


def is_fmu(path: Path) -> bool:
    """Whether a file is one of our units, also after a tool has added a binary to it."""
    if starts_with(rb"PK\x03\x04", path):
        with (
            contextlib.suppress(OSError, ValueError, NotImplementedError, zipfile.BadZipFile),
            zipfile.ZipFile(real_path(path)) as archive,
        ):
            return any(map(_OUR_SOURCE.fullmatch, archive.namelist()))
    return False
