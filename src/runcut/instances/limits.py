"""How large an input may be. Past these, reading or solving it would exhaust a workstation's memory."""

from runcut.instances.errors import InputError

MB = 10**6

FILE_BYTES = 250 * MB  # Also once unpacked; for a workbook, all its parts together.
FEED_BYTES = 2000 * MB  # A GTFS zip, and each file in it.
YAML_BYTES = 1 * MB
PACKING = 200  # Real data shrinks to about a twentieth, and only padding to a two-hundredth.
FREELY_PACKED_BYTES = 30 * MB

YAML_DEPTH = 30
YAML_VALUES = 100_000
CELLS = 20_000_000  # In one CSV file or workbook.
TABLES = 200  # Files in a folder, or sheets in a workbook.
DEPARTURES = 2_000_000  # In frequencies.txt, over all days.

TRIPS = 20_000  # On one day of a timetable.
BDSP_LEGS = 5_000
BDSP_PLACES = 1_000
SCHOOL_STOPS = 5_000
STUDENTS = 100_000
WALKS = 100_000_000  # Students times stops.
CUSTOMERS = 10_000


def require_at_most(count: int, most: int, what: str, source: object = None) -> None:
    if count > most:
        where = "" if source is None else f"{source}: "
        raise InputError(f"{where}there are {count:,} {what}, and the limit is {most:,}")
