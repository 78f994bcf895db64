"""School bus routing for the exact engine."""
