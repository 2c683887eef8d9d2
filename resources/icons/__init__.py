"""The program's icon, and line icons in a grey that reads on both light and dark."""

from pathlib import Path

FOLDER = Path(__file__).parent
