"""Replays a plan against the rules. It shares no rule code with the solvers."""
