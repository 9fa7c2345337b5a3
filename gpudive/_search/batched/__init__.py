"""Many dives in one pass over the matrix, on either device."""
