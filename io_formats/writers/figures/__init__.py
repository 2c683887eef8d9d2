"""Pictures and the report. Importing any module in here loads matplotlib, which is slow."""
