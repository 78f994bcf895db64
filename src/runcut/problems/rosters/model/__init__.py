"""The problem, its config sections and its plan."""
