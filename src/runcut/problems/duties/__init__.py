"""Drivers' duties and staff cars for given blocks."""
