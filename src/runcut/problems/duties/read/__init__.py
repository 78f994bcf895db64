"""Reads and generates duty problems."""
