"""The state of the window, without widgets: the document, its edits and its results."""
