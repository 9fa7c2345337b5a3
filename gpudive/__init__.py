"""gpudive."""
