"""The problem as plain objects."""
