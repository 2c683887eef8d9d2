"""Drawing the field, with its sensors, windows and zones."""
