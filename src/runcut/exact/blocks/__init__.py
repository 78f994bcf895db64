"""Blocks: an assignment for one diesel fleet, and paths through a network for any fleets."""
