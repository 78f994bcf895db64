"""The search and the bounds of `problem: integrated`."""
