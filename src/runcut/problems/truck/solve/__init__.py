"""The strategy of a run, and the plan that it writes."""
