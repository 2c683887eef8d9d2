"""The values that describe a design."""
