"""Users' text made fit for a cell, a label or a comment."""


def printable(text: str, limit: int | None = None) -> str:
    """One line with no control characters, cut to `limit` characters."""
    line = "".join(character if character.isprintable() else " " for character in text)
    return line if limit is None or len(line) <= limit else f"{line[: limit - 3]}..."
