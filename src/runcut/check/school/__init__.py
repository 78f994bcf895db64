"""The rules of school bus routing. Internal."""
