"""Axes, scales and drawing helpers that the charts and the field view share."""
