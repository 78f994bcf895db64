"""Quick blocks for any fleets."""
