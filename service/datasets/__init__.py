"""Laboratory files to points.

`formats` turns bytes into a grid of cells. `layout` finds the table in it and gives each column its role, from what
`cells` makes of single numbers, units and headings. `contents` reads the numbers. `parsing` runs these in turn.
"""
