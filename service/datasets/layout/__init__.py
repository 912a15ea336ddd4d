"""Which rows are points, and what each column is for."""
