"""A planner's own CSV and Excel tables."""
