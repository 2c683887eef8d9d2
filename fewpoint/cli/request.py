"""What a command is asked to work on: data or a project, with the arguments laid over it."""

import argparse
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from engine.base.errors import SettingsError
from engine.base.progress import Progress
from engine.settings.settings import Settings
from engine.study import Study
from fewpoint.cli.design_options import settings_from
from fewpoint.cli.inputs import import_options
from fewpoint.cli.terminal import warn
from io_formats.campaign.loading import load
from io_formats.common.errors import FileError
from io_formats.documents.project import Project, is_project, read_project


@dataclass(frozen=True)
class Request:
    arguments: argparse.Namespace
    project: Project
    """The one that was named, or else a blank one on the inputs."""
    settings: Settings

    @classmethod
    def of(cls, arguments: argparse.Namespace, needs_sensors: bool) -> "Request":
        projects = [name for name in arguments.inputs if is_project(name)]
        if not projects:
            if needs_sensors and arguments.sensors is None:
                raise SettingsError("Say how many sensors with --sensors.")
            project = Project(inputs=tuple(arguments.inputs))
        elif len(arguments.inputs) > 1:
            raise FileError(projects[0], "is a project, which names its own data. Give it alone.")
        elif not (project := read_project(projects[0])).inputs:
            raise FileError(projects[0], "is a project that names no data.")
        return cls(arguments, project, settings_from(arguments, project.settings))

    def protect_inputs(self, outputs: Sequence[str]) -> None:
        """Refuse to write over anything that the command reads."""
        named = [getattr(self.arguments, name, None) for name in ("zones", "rig", "cost", "mask")]
        sources = [Path(name) for name in (*self.project.inputs, *named) if name]
        for output in filter(Path.exists, map(Path, outputs)):
            for source in sources:
                matches = [source] if source.exists() else source.parent.glob(source.name)
                if any(output.samefile(match) for match in matches):
                    raise FileError(output, "is an input of this command. Write to another name.")

    def open(self, progress: Progress) -> Study:
        project, memory = self.project, self.arguments.memory
        options = import_options(self.arguments, project.import_options)
        snapshots = load(project.inputs, options, progress, memory)
        for warning in snapshots.source.warnings:
            warn(warning)
        if project.checksum not in (None, snapshots.source.checksum):
            warn("The data has changed since the project was saved.")
        return Study(snapshots, memory)
