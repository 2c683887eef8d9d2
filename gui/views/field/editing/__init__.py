"""Editing sensors and zones on the field, with the mouse and the keys."""
