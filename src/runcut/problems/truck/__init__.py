"""Truck routes under the rules on drivers' hours."""
