"""The LP solvers as the search uses them: HiGHS and PDHG for the root, SoPlex for dives, and the cut loop."""
