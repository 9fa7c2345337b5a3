"""The edits of a Problem, each of which returns a new one."""
