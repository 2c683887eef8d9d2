"""The record of what a command, a script or a window has read, which no output may replace."""

import contextlib
import os
from collections.abc import Iterable, Iterator
from pathlib import Path

from io_formats.campaign.listing import MAX_FOLDER_DEPTH, batches, folder_batch, subfolders
from io_formats.campaign.loading import EXAMPLE
from io_formats.campaign.measurements import converted_from, is_camera_image, may_be_measurement
from io_formats.campaign.names.patterns import wildcard
from io_formats.campaign.targets.target_input import TargetInput
from io_formats.common.errors import FileError
from io_formats.common.overwriting import protect_inputs
from io_formats.common.windows.long_paths import real_path
from io_formats.documents.project import Project

DATA, IMAGES, PROJECT, LAYOUT = "data", "images", "project", "layout"
"""Kinds of file. Any other word, such as "zones", is a kind too."""


class InputFiles:
    """Inputs by their kind. Data and images may be folders or wildcards, and need not be loaded."""

    def __init__(self) -> None:
        self._named: set[tuple[str, Path]] = set()

    def add(self, kind: str, names: Iterable[Path | str | None]) -> None:
        paths = (os.path.expanduser(name) for name in names if name and name != EXAMPLE)  # noqa: PTH111
        # A new set, because another thread may be reading the old one.
        self._named = self._named | {(kind, Path(path).absolute()) for path in paths}

    def add_project(self, project: Project, path: Path | str | None) -> None:
        """Add a project's file and all that it refers to."""
        cost = project.settings.cost
        self.add(PROJECT, [path])
        self.add(DATA, project.inputs)
        self.add("mask", [project.import_options.mask])
        self.add("cost map", [cost.path if cost else None])
        self.add("image", [project.image])
        if project.target:
            self.add_target(project.target)

    def add_target(self, target: TargetInput) -> None:
        """A target's named files are protected whatever they hold, and its folders as data."""
        self.add("target", target.inputs)
        self.add(DATA, target.inputs)
        self.add("mask", [target.options.mask])

    def protect(self, outputs: Iterable[Path | str], kind: str | None = None) -> None:
        """Raise `FileError` if an output would replace an input.

        Among data and images, every measurement counts, whether it was read or skipped, but an
        earlier export does not. Outputs of a `kind` may replace inputs of that kind: edited zones
        go back to their file, and converted data replaces an earlier conversion of these inputs.
        """
        for output in outputs:
            target = real_path(output)
            if not os.path.isfile(target):  # noqa: PTH113
                continue
            exempt = (DATA, IMAGES, kind)
            protect_inputs((path for own, path in self._named if own not in exempt), [output])
            if is_camera_image(target):
                protect_inputs(self._files(DATA, IMAGES), [output])
            elif may_be_measurement(target) and not (kind == DATA and self._is_conversion(target)):
                protect_inputs(self._files(DATA), [output])

    def _is_conversion(self, path: Path) -> bool:
        """Whether a file was converted from other files that are still among the inputs."""
        originals = set(converted_from(path))
        others = (file for file in self._files(DATA) if real_path(file) != path)
        present = (
            name
            for file in others
            for name in (file.name, wildcard(file), *real_path(file).parts[-2 - MAX_FOLDER_DEPTH :])
        )
        return bool(originals) and originals <= set(present)

    def _files(self, *kinds: str) -> Iterator[Path]:
        for name in (path for kind, path in self._named if kind in kinds):
            with contextlib.suppress(FileError):  # whoever reads the input reports this
                for batch in batches([name]):
                    yield from batch.files
                    if not batch.named:
                        yield from _files_below(batch.folder, MAX_FOLDER_DEPTH)


def _files_below(folder: Path, depth: int) -> Iterator[Path]:
    for inner in subfolders(folder) if depth else ():
        with contextlib.suppress(FileError):
            yield from folder_batch(inner).files
            yield from _files_below(inner, depth - 1)
