"""What the whole window relies on: the engine thread, the theme, preferences and messages."""
