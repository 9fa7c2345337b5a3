"""What works beside a run: proofs, cuOpt and Dask."""
