"""The moves of the search, one kind in each file. `activity.Move` is their interface."""
