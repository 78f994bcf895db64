"""The rules of truck routing. Internal."""
