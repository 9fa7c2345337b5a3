"""The part of a search that runs on a GPU: the pilot flies the fleet, and workers take from the shelf."""
