"""Finding the camera from vector fields and the particle images that they came from."""
