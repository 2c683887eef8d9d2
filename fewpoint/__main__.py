"""Start Fewpoint: a command goes to the command line, and anything else opens the window."""

import multiprocessing
import sys


def main() -> int:
    # In a packaged program, worker processes start here too.
    multiprocessing.freeze_support()
    arguments = sys.argv[1:]

    from fewpoint.cli import app

    if app.is_command(arguments):
        return app.run(arguments)

    from gui import app as window

    return window.run(arguments)


if __name__ == "__main__":
    sys.exit(main())
