"""Combining many files into one set of snapshots: finding the runs and storing their values."""
