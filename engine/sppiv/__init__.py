"""The rig's side: interrogation windows, their correlation, and the replay of image pairs."""
