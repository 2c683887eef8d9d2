"""Check style, types and who imports whom."""

import sys

from scripts.environment import ROOT, prepare, program_in, run

CHECKS = (("ruff", "check"), ("ruff", "format", "--check"), ("mypy",), ("lint-imports",))

if __name__ == "__main__":
    environment = prepare(["lint"]).parent.parent
    statuses = [run(program_in(environment, name), *rest, folder=ROOT) for name, *rest in CHECKS]
    sys.exit(max(statuses))
