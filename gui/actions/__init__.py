"""The actions behind the commands. Each asks the user for input, then works on the document."""
