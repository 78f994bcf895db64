"""A folder for each problem, with the same parts under the same names."""
