"""The part of a search that runs on a GPU: a driver runs its engines in rounds, and workers empty a queue."""
