"""Plans from the joint model: its first LP, dives in it, and link prices from it."""
