"""Axes, projections and painting helpers that the charts and the field view share."""
