"""Run Fewpoint from this checkout: on the example, or with any arguments of `fewpoint`."""

import sys

from scripts.environment import ROOT, prepare, run

if __name__ == "__main__":
    sys.exit(run(prepare(), str(ROOT / "main.py"), *(sys.argv[1:] or ["example"])))
