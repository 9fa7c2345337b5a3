"""Work that finds no solution itself, such as the root LP and its cuts.

`activity.Helper` is its interface.
"""
