"""`problem: truck`. Internal."""
