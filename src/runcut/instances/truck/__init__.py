"""Truck routing: its problem, its rules and its files."""
