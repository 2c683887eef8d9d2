"""The command line: arguments in, the engine called, files and text out."""
