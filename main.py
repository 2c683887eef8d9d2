"""Start Fewpoint from a checkout or a packaged program. The same as `python -m fewpoint`."""

import sys

from fewpoint.__main__ import main

if __name__ == "__main__":
    sys.exit(main())
