"""What is learned before any sensor is chosen: the mean, the filled gaps and the POD modes."""
