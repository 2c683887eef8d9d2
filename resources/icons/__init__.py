"""The program's icon, and line icons in a grey that is visible in light and dark themes."""

from pathlib import Path

FOLDER = Path(__file__).parent
