"""The rules, stated apart from the solver."""
