"""A plan as GTFS and as TODS, the Transit Operational Data Standard. `export.py` puts the files together."""
