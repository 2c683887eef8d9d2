"""The refusals that another pairing of the same images may avoid."""

from engine.base.errors import DataError


class PairsError(DataError):
    """The image pairs cannot be used: they are too few or too small, or show no flow."""


class MismatchError(PairsError):
    """The image pairs show a flow, but not that of the vectors."""
