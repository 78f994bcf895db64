"""Puts construction, search and proof together for each problem. Internal."""
