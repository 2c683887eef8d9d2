"""Set-up, packaging and upkeep. Run each from the top folder, as `python -m scripts.NAME`."""
