"""Laboratory files to points.

bytes → `delimited` or `workbook` → a grid of cells → `table` finds the headings and the data
→ `columns` gives each column its role → `points` reads the numbers. `parsing` runs these in turn.
"""
