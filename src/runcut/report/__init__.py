"""Plans as people read them. Internal."""
