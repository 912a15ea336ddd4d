"""One module for each group of routes. Each has a `router`, and is found by its place here."""
