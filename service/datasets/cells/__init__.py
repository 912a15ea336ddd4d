"""What a single cell says: a number, a unit, a heading or a fixed point."""
