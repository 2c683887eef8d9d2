"""What the columns of a table mean, and the snapshots that they make."""
