"""Branch and price and cut for truck routes."""
