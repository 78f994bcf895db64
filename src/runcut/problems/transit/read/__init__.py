"""Reads a timetable from a config, a feed or tables, and generates random ones."""
