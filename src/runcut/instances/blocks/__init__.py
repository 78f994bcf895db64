"""Blocks on a network that a benchmark file lists arc by arc."""
