"""What the window shows, apart from how: the document, its edits and its results."""
