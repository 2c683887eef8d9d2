"""Run the tests in the private environment. Arguments go to pytest."""

import sys

from scripts.environment import ROOT, prepare, run

if __name__ == "__main__":
    arguments = sys.argv[1:] or ["--numprocesses=auto", "--maxprocesses=4", "--dist=loadfile"]
    sys.exit(run(prepare(["test"]), "-m", "pytest", *arguments, folder=ROOT))
