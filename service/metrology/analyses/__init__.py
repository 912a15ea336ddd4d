"""From raw data to values and their uncertainties: plateaus, size of source and non-linearity."""
