"""Reads school problems from tables, JSON and a benchmark format, and generates random ones."""
