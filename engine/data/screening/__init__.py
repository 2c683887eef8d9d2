"""Finding what makes errors misleading: fill values, copies, outliers and filtered data."""
