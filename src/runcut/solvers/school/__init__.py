"""`problem: school`. Internal."""
