"""Bundled resources: the example, the layout schema, the C header template and icons."""
