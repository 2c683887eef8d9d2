"""Run the benchmarks in the private environment, with the peers installed."""

import sys

from scripts.environment import ROOT, prepare, run

if __name__ == "__main__":
    sys.exit(run(prepare(["peers"]), "-m", "benchmarks", *sys.argv[1:], folder=ROOT))
