"""School bus routing: the problem, its files and its generator."""
