"""Start plans and locks."""
