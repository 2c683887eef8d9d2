"""How files differ on Windows. Every function here may be called on any system."""
