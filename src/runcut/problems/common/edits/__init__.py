"""Reads edited tables back into a plan."""
