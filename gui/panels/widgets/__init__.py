"""The controls, forms and tables that panels are made of."""
