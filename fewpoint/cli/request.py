"""What a command is asked to work on: data or a project, with the flags applied to it."""

import argparse
from dataclasses import dataclass

from engine.base.errors import SettingsError
from engine.base.progress import Progress
from engine.settings.runs import timed
from engine.settings.settings import Settings
from engine.study import Study
from fewpoint.cli.terminal import warn
from fewpoint.options import (
    command_input_from,
    import_options_from,
    settings_from,
    target_input_from,
)
from io_formats.campaign.loading import load
from io_formats.campaign.targets.commands import CommandInput, load_commands
from io_formats.campaign.targets.loading import load_target
from io_formats.campaign.targets.target_input import TargetInput, settings_for_target
from io_formats.common.errors import FileError
from io_formats.documents.project import Project, is_project, read_project


@dataclass(frozen=True)
class Request:
    arguments: argparse.Namespace
    project: Project
    """The project that was named, or else a blank project on the inputs."""
    settings: Settings
    target: TargetInput | None
    commands: CommandInput | None

    @classmethod
    def of(cls, arguments: argparse.Namespace, needs_sensors: bool) -> "Request":
        projects = [name for name in arguments.inputs if is_project(name)]
        if not projects:
            if needs_sensors and arguments.sensors is None:
                raise SettingsError("Give the number of sensors with --sensors.")
            project = Project(inputs=tuple(arguments.inputs))
        elif len(arguments.inputs) > 1:
            raise FileError(projects[0], "is a project, which names its own data. Give it alone.")
        elif not (project := read_project(projects[0])).inputs:
            raise FileError(projects[0], "is a project that names no data.")
        base = project.settings
        # A command without the flag, such as `modes`, is about the sensed field alone.
        target = (
            target_input_from(vars(arguments), project.target) if "predict" in arguments else None
        )
        if target and not project.target:
            base = settings_for_target(base)
        commands = command_input_from(vars(arguments), project.commands)
        return cls(arguments, project, settings_from(vars(arguments), base), target, commands)

    def open(self, progress: Progress) -> Study:
        """Read the data."""
        project, given, memory = self.project, vars(self.arguments), self.arguments.memory
        options = import_options_from(given, project.import_options)
        snapshots = load(project.inputs, options, progress, memory)
        if self.commands:
            at_rates = timed(snapshots, self.settings)
            snapshots = snapshots.with_commands(
                load_commands(self.commands, at_rates, progress, memory)
            )
        warn(*snapshots.source.warnings)
        is_as_saved = project.checksum in (None, snapshots.source.checksum)
        if not is_as_saved and self.commands == project.commands:
            warn("The data has changed since the project was saved.")
        if self.target is None:
            return Study(snapshots, memory)
        target = load_target(self.target, timed(snapshots, self.settings), progress, memory)
        warn(*target.source.warnings)
        if self.target == project.target and project.target_checksum not in (
            None,
            target.source.checksum,
        ):
            warn("The target has changed since the project was saved.")
        return Study(snapshots, memory, target)
