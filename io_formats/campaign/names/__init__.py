"""What the names of files and folders say: their groups, their order, and their roles."""
