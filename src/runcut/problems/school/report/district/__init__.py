"""The content of the report on a district. Its figures, charts and sheets all draw on the rows of its tables."""
