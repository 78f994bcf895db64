"""Reads a planner's edited tables back into a plan, and derives what follows from the edits. Internal."""
