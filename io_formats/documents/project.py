"""The `.fewpoint` project: a zip archive with a JSON manifest and a folder of arrays per layout."""

import io
import json
import zipfile
import zlib
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from engine.base.errors import FewpointError
from engine.base.memory import default_budget, format_size
from engine.base.options import Stage
from engine.evaluation.predecessor import Predecessor
from engine.layout import Layout
from engine.settings.settings import Settings
from io_formats.campaign.targets.commands import CommandInput
from io_formats.campaign.targets.target_input import TargetInput
from io_formats.common.atomic import replacing
from io_formats.common.errors import FileError
from io_formats.common.import_options import NO_OPTIONS, ImportOptions
from io_formats.common.overwriting import FOUND, note_opened
from io_formats.common.plain_values import DocumentError, entry, from_plain
from io_formats.common.windows.long_paths import reachable
from io_formats.documents.layout_file import layout_from_arrays, layout_to_arrays
from io_formats.documents.layout_parts import version_of
from io_formats.documents.project_paths import Link, absolute, follow, link_to
from io_formats.documents.settings_json import (
    settings_from_document,
    settings_to_document,
    settings_version,
)
from resources.about import NAME, VERSION

ENDING = ".fewpoint"

_FORMAT = "fewpoint-project"
_VERSION = 3
_MANIFEST = "fewpoint-project.json"
_MANIFEST_LIMIT = 200_000_000  # bytes; a cost map of a million points takes a third of it
_DAMAGE_ERRORS = (
    zipfile.BadZipFile,
    zlib.error,
    EOFError,
    LookupError,
    MemoryError,
    RuntimeError,
    TypeError,
    ValueError,
)


@dataclass(frozen=True)
class StoredLayout:
    name: str
    layout: Layout


@dataclass(frozen=True)
class Project:
    """The saved state of the window. Paths are absolute; the file also stores relative ones."""

    inputs: tuple[str, ...] = ()
    import_options: ImportOptions = NO_OPTIONS
    checksum: str | None = None
    """The checksum of the data when it was last read."""
    settings: Settings = field(default_factory=Settings)
    layout: Layout | None = None
    layout_outdated: bool = False
    """Whether the data has changed since the layout was designed."""
    kept: tuple[StoredLayout, ...] = ()
    """The stored layouts, which the user saved for comparison."""
    image: str | None = None
    """The path of the particle image that is shown under the field."""
    view: dict[str, Any] = field(default_factory=dict)
    """The display settings of the window's field view."""
    copy_of: str | None = None
    """In a recovery copy, the path of the original project."""
    target: TargetInput | None = None
    """What the sensors estimate, if not their own field."""
    target_checksum: str | None = None
    predecessor: Predecessor | None = None
    """The design that the settings edit."""
    commands: CommandInput | None = None
    """`checksum` is of these too."""


@dataclass(frozen=True)
class _DataEntry:
    inputs: tuple[Link, ...]
    mask: Link | None
    import_options: dict[str, Any]
    checksum: str | None


@dataclass(frozen=True)
class _TargetEntry:
    files: _DataEntry
    variables: tuple[str, ...]
    kind: str | None
    start: float | None
    low_pass: bool | None = False
    """Projects without this key were made on a table that was not filtered."""


@dataclass(frozen=True)
class _CommandEntry:
    inputs: tuple[Link, ...]
    variables: tuple[str, ...]
    start: float | None


@dataclass(frozen=True)
class _LayoutEntry:
    name: str
    layout: str


@dataclass(frozen=True)
class _Manifest:
    """The JSON keys of a project and their types. A layout is named by its archive folder."""

    data: _DataEntry
    settings: dict[str, Any]
    layout: str | None
    layout_outdated: bool
    kept: tuple[_LayoutEntry, ...]
    image: Link | None
    view: dict[str, Any]
    copy_of: str | None
    target: _TargetEntry | None = None
    commands: _CommandEntry | None = None


def is_project(path: str | Path) -> bool:
    """Whether a file is a project, judged by its ending or else by its first bytes."""
    path = reachable(path)
    try:
        if path.suffix.lower() == ENDING:
            return not path.is_dir()
        if not path.is_file():
            return False
        with path.open("rb") as file:
            start = file.read(30 + len(_MANIFEST))
    except OSError:
        return False
    return start.startswith(b"PK") and start.endswith(_MANIFEST.encode("ascii"))


def write_project(project: Project, path: Path) -> None:
    """Write the whole project, or leave the existing file unchanged."""
    layouts = [project.layout, *(stored.layout for stored in project.kept)]
    distinct = dict.fromkeys(layout for layout in layouts if layout is not None)
    members = {layout: f"layouts/{number}" for number, layout in enumerate(distinct, 1)}
    manifest = _manifest(project, members, Path(absolute(path)).parent)
    replaceable = [_FORMAT, FOUND] if is_project(path) else []
    with replacing(path, replaceable) as temporary, zipfile.ZipFile(temporary, "w") as archive:
        archive.writestr(_MANIFEST, json.dumps(manifest, indent=1), zipfile.ZIP_DEFLATED)
        for layout, member in members.items():
            for name, array in layout_to_arrays(layout).items():
                with archive.open(f"{member}/{name}.npy", "w", force_zip64=True) as file:
                    np.save(file, array, allow_pickle=False)
    note_opened([reachable(path)], _FORMAT)


def read_project(path: str | Path) -> Project:
    """No output may then replace the project, or a file that it refers to."""
    note_opened([reachable(path)], _FORMAT)
    project = _read(Path(path))
    target, cost = project.target or TargetInput(()), project.settings.cost
    commands = project.commands or CommandInput()
    named = project.import_options.mask, target.options.mask, project.image, cost and cost.path
    note_opened(reachable(name) for name in named if name)
    note_opened(map(reachable, (*project.inputs, *target.inputs, *commands.inputs)), FOUND)
    return project


def _read(path: Path) -> Project:
    try:
        with zipfile.ZipFile(reachable(path)) as archive:
            _require_within_limits(archive, path)
            document = json.loads(archive.read(_MANIFEST))
            _require_known_version(document, path)
            return _project(from_plain(_Manifest, document, strict=False), archive, path)
    except FileError:
        raise
    except FewpointError as error:
        raise FileError(path, f"is a damaged project. {error}") from error
    except (FileNotFoundError, PermissionError, IsADirectoryError) as error:
        raise FileError(path, f"cannot be read: {error.strerror}.") from error
    except (OSError, *_DAMAGE_ERRORS) as error:
        cause = f"is damaged, or is not a {NAME} project. Open a backup of it, or the data itself."
        raise FileError(path, cause) from error


def _manifest(project: Project, members: dict[Layout, str], folder: Path) -> dict[str, Any]:
    # The lowest version whose programs lose nothing. Older ones refuse the project.
    settings = project.settings
    is_newer = project.commands or settings.run_rates or settings.differ(Settings(), Stage.LABELS)
    own = 3 if is_newer else max(settings_version(settings), 2 if project.target else 1)
    return {
        "format": _FORMAT,
        "version": max([own, *map(version_of, members)]),
        "program": f"{NAME} {VERSION}",
        "data": _data_entry(project.inputs, project.import_options, project.checksum, folder),
        **({"target": _target_entry(project, project.target, folder)} if project.target else {}),
        **({"commands": _command_entry(project.commands, folder)} if project.commands else {}),
        "settings": settings_to_document(project.settings, project.predecessor),
        "layout": members[project.layout] if project.layout else None,
        "layout_outdated": project.layout_outdated,
        "kept": [
            {"name": stored.name, "layout": members[stored.layout]} for stored in project.kept
        ],
        "image": link_to(project.image, folder) if project.image else None,
        "view": project.view,
        "copy_of": project.copy_of,
    }


def _data_entry(
    inputs: tuple[str, ...], options: ImportOptions, checksum: str | None, folder: Path
) -> dict[str, Any]:
    return {
        "inputs": [link_to(name, folder) for name in inputs],
        "mask": link_to(options.mask, folder) if options.mask else None,
        "import_options": replace(options, mask=None).to_document(),
        "checksum": checksum,
    }


def _target_entry(project: Project, target: TargetInput, folder: Path) -> dict[str, Any]:
    files = _data_entry(target.inputs, target.options, project.target_checksum, folder)
    return {
        "files": files,
        "variables": target.variables,
        "kind": target.kind,
        "start": target.start,
        "low_pass": target.low_pass,
    }


def _command_entry(commands: CommandInput, folder: Path) -> dict[str, Any]:
    return vars(commands) | {"inputs": [link_to(name, folder) for name in commands.inputs]}


def _commands(stored: _CommandEntry, folder: Path) -> CommandInput:
    if not stored.inputs:
        raise DocumentError("'commands.inputs' is empty.")
    inputs = tuple(follow(link, folder) for link in stored.inputs)
    return CommandInput(inputs, stored.variables, stored.start)


def _inputs(data: _DataEntry, folder: Path) -> tuple[str, ...]:
    return tuple(follow(link, folder) for link in data.inputs)


def _options(data: _DataEntry, folder: Path, place: str) -> ImportOptions:
    # Strict, because ignoring an unknown option would read the data differently.
    options = from_plain(ImportOptions, data.import_options, f"{place}.import_options")
    return replace(options, mask=follow(data.mask, folder) if data.mask else None)


def _target(stored: _TargetEntry, folder: Path) -> TargetInput:
    inputs, options = _inputs(stored.files, folder), _options(stored.files, folder, "target.files")
    if not inputs:
        raise DocumentError("'target.files.inputs' is empty.")
    return TargetInput(
        inputs, stored.variables, stored.kind, stored.start, options, stored.low_pass
    )


def _project(manifest: _Manifest, archive: zipfile.ZipFile, path: Path) -> Project:
    folder = Path(absolute(path)).parent
    data, (settings, predecessor) = manifest.data, settings_from_document(manifest.settings)
    members = [manifest.layout, *(stored.layout for stored in manifest.kept)]
    layouts = {name: _layout(archive, name, path) for name in set(members) if name is not None}
    return Project(
        inputs=_inputs(data, folder),
        import_options=_options(data, folder, "data"),
        checksum=data.checksum,
        settings=settings,
        predecessor=predecessor,
        layout=None if manifest.layout is None else layouts[manifest.layout],
        layout_outdated=manifest.layout_outdated,
        kept=tuple(StoredLayout(stored.name, layouts[stored.layout]) for stored in manifest.kept),
        image=follow(manifest.image, folder) if manifest.image else None,
        view=manifest.view,
        copy_of=manifest.copy_of,
        target=_target(manifest.target, folder) if manifest.target else None,
        target_checksum=manifest.target.files.checksum if manifest.target else None,
        commands=_commands(manifest.commands, folder) if manifest.commands else None,
    )


def _layout(archive: zipfile.ZipFile, member: str, path: Path) -> Layout:
    # Each member is read completely first, because only then is its CRC checked.
    arrays = {
        Path(name).stem: np.load(io.BytesIO(archive.read(name)), allow_pickle=False)
        for name in archive.namelist()
        if name.startswith(f"{member}/")
    }
    if not arrays:
        raise DocumentError(f"The layout '{member[:40]}' is missing from the archive.")
    return layout_from_arrays(arrays, path)


def _require_within_limits(archive: zipfile.ZipFile, path: Path) -> None:
    size = sum(member.file_size for member in archive.infolist())
    if size > default_budget() or archive.getinfo(_MANIFEST).file_size > _MANIFEST_LIMIT:
        raise FileError(path, f"would unpack to {format_size(size)}, which is too much to open.")


def _require_known_version(document: Any, path: Path) -> None:
    if entry(document, "format", str) != _FORMAT:
        raise DocumentError(f"'format' must be \"{_FORMAT}\".")
    version = entry(document, "version", int)
    if version < 1:
        raise DocumentError(f"There is no version {version} of the format.")
    if version > _VERSION:
        raise FileError(
            path,
            f"was saved by a newer {NAME} (project format {version}; this one reads "
            f"up to {_VERSION}). Update {NAME} to open it.",
        )
