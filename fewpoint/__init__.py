"""Choose the few sensors from which a whole flow field can be estimated."""
