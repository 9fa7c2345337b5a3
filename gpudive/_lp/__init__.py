"""The LP and sub-MIP solvers: SoPlex for dives, HiGHS for the root and for polish."""
