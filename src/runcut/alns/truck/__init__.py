"""The operators of truck routing. Internal."""
