"""Replays a plan against the rules, sharing no rule code with the solvers. Internal: import from `runcut`."""
