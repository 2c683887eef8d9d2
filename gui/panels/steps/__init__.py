"""The four steps at the side: data, modes, sensors and export."""
