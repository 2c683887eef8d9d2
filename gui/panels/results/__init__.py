"""The panels that say how good the layout is."""
