"""First plans, and what makes any set of lines a plan."""
