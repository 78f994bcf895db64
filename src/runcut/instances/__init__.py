"""What all problems are read from and written to: configs, tables, GTFS feeds, travel matrices and plans.

This is the lowest layer, and imports no problem. Bad input raises `InputError`. Input that is merely doubtful is
read, and named in warnings that are grouped by kind (`notes.py`). Users import from `runcut`, not from here.
"""
