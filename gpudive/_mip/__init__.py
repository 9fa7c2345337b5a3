"""HiGHS and SCIP as solvers of a whole formulation, for proofs and for large neighbourhoods."""
