"""The measures, the rival solvers and the runs behind `gpudive bench`.

The project's own bench/ uses them too.
"""
