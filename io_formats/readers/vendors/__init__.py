"""One module for each PIV program, on top of the shared text and array readers."""
