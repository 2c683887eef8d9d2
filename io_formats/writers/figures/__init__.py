"""The exported figures and the report. Each module here imports matplotlib, which is slow."""
