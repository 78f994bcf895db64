"""Adaptive large neighbourhood search. The files here know no problem. Internal."""
