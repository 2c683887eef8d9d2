"""One module for each family of files that hold snapshots."""
