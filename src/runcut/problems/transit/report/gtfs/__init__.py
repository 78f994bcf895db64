"""A plan as GTFS and TODS."""
