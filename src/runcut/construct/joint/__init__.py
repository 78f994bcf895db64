"""Blocks and duties from the joint model."""
