"""The parts of the main window. They show the document and edit it, and hold no state."""
