"""Times of day in a config. They are written HH:MM, and held as seconds from the start of the day."""

import re
from typing import Annotated, Any

from pydantic import BeforeValidator, PlainSerializer

from runcut.instances.timetable import clock


def read_time(value: Any) -> Any:
    """For a validator: the seconds that a value stands for."""
    if isinstance(value, str) and (
        parts := re.fullmatch(r"(\d{1,2}):([0-5]\d)(?::([0-5]\d))?", value.strip())
    ):
        return int(parts[1]) * 3600 + int(parts[2]) * 60 + int(parts[3] or 0)
    # A number is seconds, as a trip's times are. A small one is far more likely to mean 8 o'clock, or 08:30.
    if value is None or (type(value) is int and (value == 0 or 3600 <= value < 100 * 3600)):
        return value
    raise ValueError(f"should be a time of day such as 08:30 or 25:15 (found {str(value)[:60]!r})")


def write_time(value: int | None) -> str | None:
    """For a serialiser: the time as a config has it."""
    return None if value is None else clock(value)


TimeOfDay = Annotated[int | None, BeforeValidator(read_time), PlainSerializer(write_time)]
