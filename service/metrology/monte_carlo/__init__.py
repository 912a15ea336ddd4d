"""Monte Carlo (JCGM 101 and 102): drawing the sources, fitting every trial again, and judging the linear result.

It may use fitting and the rooms below it, and knows no model by name.
"""
