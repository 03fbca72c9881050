"""The numerical tools that the searches and the estimators share. Nothing here is trusted.

`exact` is linear algebra over the rationals, and `arrays` is the same for NumPy arrays of
fractions. `rounding` turns floats into short rationals. `simplex` solves a linear programme
exactly, and `conic` solves a linear or semidefinite one in floating point, by Clarabel, by SCS or
by the method in `interior`. `lmi` poses those so that the answer survives rounding.
`formatting` writes a rational to a few digits.
"""
