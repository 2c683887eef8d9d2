"""What all readers and writers share: errors, import options, atomic writes and JSON."""
