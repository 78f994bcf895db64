"""Duties as columns."""
