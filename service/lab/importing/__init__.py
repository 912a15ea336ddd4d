"""Calibrations that other laboratories made, from their coefficients or their certificates.

`dcc` and `paper` are the use cases, and `stored` computes an import again. Every kind becomes an `Imported`, by way
of `coefficients` or `points`. It may use certificates and the rooms below it.
"""
