"""Column generation and the exact methods. The files here know no problem. Internal."""
