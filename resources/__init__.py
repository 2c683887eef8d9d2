"""What ships beside the code: the example, the layout schema, icons and credits."""
