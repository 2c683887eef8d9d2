"""Planes in VTK files, legacy and XML."""
