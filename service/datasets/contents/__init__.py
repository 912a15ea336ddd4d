"""From a table whose layout is known to points, a responsivity or raw data."""
