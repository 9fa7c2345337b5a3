"""SCIP, cuOpt, Dask, and the solver interfaces of SciPy, Pyomo and PuLP."""
