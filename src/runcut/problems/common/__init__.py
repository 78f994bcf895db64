"""The steps that every problem takes in the same way."""
