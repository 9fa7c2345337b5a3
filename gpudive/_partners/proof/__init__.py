"""Proof partners: exact solvers that work beside the dives, for a bound. `schedule.Proof` leads them."""
