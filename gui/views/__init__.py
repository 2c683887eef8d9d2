"""The field view and the charts. They show what they are given, and report edits as signals."""
