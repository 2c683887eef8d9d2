"""The drawing rules that the window and the exported figures both follow. No Qt, no matplotlib.

Lengths are in screen pixels, 96 to the inch, from a top-left origin.
"""
