"""Reads one service day of bus trips from a GTFS feed."""

from runcut.instances.gtfs.reader import read_gtfs

__all__ = ["read_gtfs"]
