"""Measured fields: their points, values, units, statistics and the camera that took them."""
