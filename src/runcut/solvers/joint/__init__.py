"""The bounds of `problem: integrated`."""
