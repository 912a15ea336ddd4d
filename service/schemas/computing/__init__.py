"""Fits, measurements and analyses, with the files and the imports that feed them."""
