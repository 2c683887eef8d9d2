"""What is drawn: widgets that are told what to show, and report gestures as signals."""
