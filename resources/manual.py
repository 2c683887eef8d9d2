"""Where the manual's pages are."""

from pathlib import Path


def manual_folder() -> Path:
    """An installed program carries a copy of `docs`; a checkout has the folder itself."""
    here = Path(__file__).resolve().parent
    shipped = here / "manual_pages"
    return shipped if shipped.is_dir() else here.parent / "docs"
