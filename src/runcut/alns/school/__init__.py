"""The operators of school bus routing. Internal."""
