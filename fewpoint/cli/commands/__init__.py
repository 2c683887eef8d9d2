"""The table of commands. Each is a module here with `add_arguments` and `run`."""

from types import ModuleType

COMMANDS = {
    "info": "describe an input",
    "convert": "save an input as one HDF5 file, which opens at once and streams from disk",
    "modes": "list the POD modes and their projection error",
    "design": "choose the sensors and export the layout",
    "compare": "compare methods, for every number of sensors",
    "check": "score an exported layout on other snapshots, or on their particle images",
    "calibrate": "find the rig from vectors and their particle images",
    "export": "write an exported layout again, with a new rig or in other formats",
    "replay": "run an exported layout on particle images, as the rig will",
}


def module_of(command: str) -> ModuleType:
    # Imported only now, so that `fewpoint --help` and the window do not wait for them.
    from fewpoint.cli.commands import (
        calibrate,
        check,
        compare,
        convert,
        design,
        export,
        info,
        modes,
        replay,
    )

    modules = (info, convert, modes, design, compare, check, calibrate, export, replay)
    return dict(zip(COMMANDS, modules, strict=True))[command]
