"""Reads one service day of bus trips from a GTFS feed.

`reader.py` lists the steps. `feed.py`, `table.py`, `scan.py`, `quotes.py` and `cells.py` turn files into columns
of values, and most other modules each interpret one file of the feed. What has only one possible meaning is
mended, what cannot be planned is left out, and both are named in warnings.
"""

from runcut.instances.gtfs.reader import read_gtfs

__all__ = ["read_gtfs"]
