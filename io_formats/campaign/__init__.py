"""From many files to one set of snapshots: which files, in which runs, and where they are kept."""
