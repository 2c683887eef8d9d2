"""Start Fewpoint: a command goes to the command line, and anything else opens the window."""

import atexit
import gc
import sys
from collections.abc import Callable, Sequence

from fewpoint.allocator import share_one_heap
from fewpoint.name_clashes import NameClash, require_own_packages
from fewpoint.windows_arguments import as_typed


def main() -> int:
    # The packaged program has no interpreter to start, so its worker processes start here too.
    if getattr(sys, "frozen", False):
        from io_formats.campaign.worker_processes import WORKER_FLAG, serve

        if sys.argv[1:] == [WORKER_FLAG]:
            serve()
            return 0
    arguments = as_typed(sys.argv[1:]) if sys.platform == "win32" else sys.argv[1:]
    try:
        run = _program_for(arguments)
    except NameClash as error:
        print(f"fewpoint: error: {error}", file=sys.stderr)
        return 2
    share_one_heap()
    return run(arguments)


def _program_for(arguments: Sequence[str]) -> Callable[[list[str]], int]:
    require_own_packages()
    from fewpoint.cli import app

    if app.is_command(arguments):
        # Searching for garbage on the way out would take a tenth of a short command's time.
        atexit.register(gc.freeze)
        return app.run

    require_own_packages(["gui"])
    from gui import app as window

    return window.run


if __name__ == "__main__":
    sys.exit(main())
