"""Buses and duties in one model: each duty carries the moves of the buses that it drives."""
