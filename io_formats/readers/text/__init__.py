"""What the readers of text formats share: decoding, numbers, tables and their columns."""
