"""Reading what the sensors are to estimate: signals, or another field."""
