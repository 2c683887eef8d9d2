"""Where the manual's pages are."""

from pathlib import Path


def manual_folder() -> Path:
    """The manual's folder: a bundled copy in an installed program, or `docs` in a checkout."""
    here = Path(__file__).resolve().parent
    shipped = here / "manual_pages"
    return shipped if shipped.is_dir() else here.parent / "docs"
