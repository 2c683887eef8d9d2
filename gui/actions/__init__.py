"""What the commands do: each asks the user what it must, then works on the document."""
