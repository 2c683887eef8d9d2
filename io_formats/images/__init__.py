"""Camera images, and how they form pairs."""
