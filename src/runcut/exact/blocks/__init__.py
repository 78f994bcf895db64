"""Blocks for one depot, as an assignment problem."""
