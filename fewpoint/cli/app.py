"""Running a command, and how its errors become messages and exit statuses."""

import argparse
import re
from collections.abc import Sequence
from typing import Any, NoReturn

from fewpoint.cli import terminal
from fewpoint.cli.commands import COMMANDS, module_of
from fewpoint.cli.transcript import transcript_without_console
from resources.about import NAME, PURPOSE, VERSION

_BAD_INPUT, _INTERRUPTED = 2, 130


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        # An abbreviation that works today would break when a longer flag is added.
        super().__init__(allow_abbrev=False, **options)
        # So that -1e-3, -100: and -4,2,0,7 are values, not flags.
        self._negative_number_matcher = re.compile(r"-\.?\d")

    def error(self, message: str) -> NoReturn:
        terminal.fail(f"{message.rstrip('.')}. See '{self.prog} --help'.")
        self.exit(_BAD_INPUT)

    def _print_message(self, message: str, file: object = None) -> None:
        # The help and the version. argparse would hide a failure to print them.
        terminal.say(message.rstrip("\n"))


def is_command(arguments: Sequence[str]) -> bool:
    """Whether the arguments are for the command line. The window takes only paths."""
    return any(word.startswith("-") for word in arguments) or any(
        word in COMMANDS for word in arguments[:1]
    )


@transcript_without_console()
def run(arguments: Sequence[str]) -> int:
    """Run one command, and return its exit status."""
    terminal.prepare_streams()
    try:
        return _dispatch(arguments)
    except SystemExit as stop:
        return int(stop.code or 0)
    except KeyboardInterrupt:
        terminal.fail("Interrupted.")
        return _INTERRUPTED
    except terminal.StreamError as error:
        terminal.fail(str(error))
        return _BAD_INPUT
    finally:
        terminal.finish_streams()


def _dispatch(arguments: Sequence[str]) -> int:
    name = _overview().parse_args(arguments[:1]).command
    if name is None:
        _overview().error("A command is needed")

    # Imported only now, so that `fewpoint --help` and the window do not wait for NumPy.
    from engine.base.errors import ConstraintError, DataError, FewpointError
    from fewpoint.remedies import as_flags, worded_error
    from io_formats.common.atomic import all_or_none
    from io_formats.common.overwriting import forget_opened

    command = module_of(name)
    parser = _Parser(prog=f"fewpoint {name}", description=f"{NAME}: {COMMANDS[name]}.")
    command.add_arguments(parser)
    options = parser.parse_intermixed_args(arguments[1:])
    forget_opened()
    try:
        # Here, so that no command can fail and leave an output behind.
        with all_or_none(), terminal.progress_bar() as progress:
            command.run(options, progress)
    except FewpointError as error:
        # The engine knows no files, so the input is named here.
        of_input = isinstance(error, DataError | ConstraintError)
        terminal.fail(
            _named(getattr(options, "inputs", ())) * of_input + worded_error(error, as_flags)
        )
    except MemoryError:
        terminal.fail("The machine ran out of memory. Set a lower budget with --memory.")
    else:
        return 0
    return _BAD_INPUT


def _named(inputs: Sequence[str]) -> str:
    more = f" and {len(inputs) - 1} more" if len(inputs) > 1 else ""
    return f"{inputs[0]}{more}: " if inputs else ""


def _overview() -> argparse.ArgumentParser:
    listing = "\n".join(f"  {name:<10}{purpose}" for name, purpose in COMMANDS.items())
    parser = _Parser(
        prog="fewpoint",
        usage="fewpoint [PATH]\n       fewpoint COMMAND ...",
        description=f"{PURPOSE}\n\nWith no command, the window opens: empty, or on data, a project "
        f"or the word 'example'.\n\ncommands:\n{listing}",
        epilog="Try: fewpoint design example --sensors 20 -o layout.json\n"
        "'fewpoint COMMAND --help' lists a command's options.",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument(
        "command", nargs="?", choices=COMMANDS, metavar="COMMAND", help=argparse.SUPPRESS
    )
    parser.add_argument("--version", action="version", version=f"{NAME} {VERSION}")
    return parser
