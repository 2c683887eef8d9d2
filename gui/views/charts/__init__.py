"""Line charts of errors, determinants and the energy spectrum."""
