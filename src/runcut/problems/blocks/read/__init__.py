"""Reads and generates block problems, among them those in the benchmark formats that have no timetable."""
