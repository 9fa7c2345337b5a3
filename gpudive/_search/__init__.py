"""The search: waves of dives, the moves that aim them, and the scheduler that chooses moves."""
