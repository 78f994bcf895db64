"""The config, the table of duties, and the starter config with its template."""
