"""Sets of a problem's constraints that cannot hold together, and the proofs that lead to them."""
