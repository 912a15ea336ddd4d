"""Analyses of raw data. Each is reduced to a measurement, and is stored, cited and recalled as one."""
