"""Fewpoint's own files: layouts, projects, and the side files of a design."""
