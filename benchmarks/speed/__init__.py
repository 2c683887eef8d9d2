"""The suites that `python -m scripts.benchmark` runs, one module for each."""
