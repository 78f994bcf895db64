"""The removals and repairs of the search."""
