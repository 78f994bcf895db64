"""The strategy of a run."""
