"""How large an input may be. Past these limits, reading or solving it would exhaust a workstation's memory.

These are the limits of files, tables and feeds. A limit that only one problem has stands with that problem.
"""

from runcut.instances.errors import InputError

MB = 10**6

FILE_BYTES = 250 * MB  # Also once unpacked; for a workbook, all its parts together.
FEED_BYTES = 2000 * MB  # A GTFS zip, and each file in it.
YAML_BYTES = 1 * MB
# The most times that data may grow when it is unpacked. Real data grows about 20 times, and only padding 200 times.
PACKING = 200
FREELY_PACKED_BYTES = 30 * MB  # Up to this size, it may grow any number of times.

YAML_DEPTH = 30
YAML_VALUES = 100_000
CELLS = 20_000_000  # In one CSV file or workbook.
TABLES = 200  # Files in a folder, or sheets in a workbook.
DEPARTURES = 2_000_000  # In frequencies.txt, over all days.

TRIPS = 20_000  # On one day of a timetable.
BDSP_LEGS = 5_000
BDSP_PLACES = 1_000
CUSTOMERS = 10_000


def require_at_most(count: int, most: int, what: str, source: object = None) -> None:
    """Raises an InputError if `count` is over `most`. `what` is a plural, and `source` names the file."""
    if count > most:
        where = "" if source is None else f"{source}: "
        raise InputError(f"{where}there are {count:,} {what}, and the limit is {most:,}")
