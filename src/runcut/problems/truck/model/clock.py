"""Seconds from time 0 of a truck problem, to and from the words that configs, breaches and reasons use."""

import datetime
import re
from collections.abc import Iterable

DAY, WEEK = 86_400, 7 * 86_400
DAY_NAMES = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")

_DAY_GROUPS = {
    r"weekdays?|work ?days?|m-f": "mon-fri",
    r"weekends?": "sat-sun",
    r"daily|every ?day|all( days)?|any( day)?": "mon-sun",
}
_TIME = re.compile(
    r"(?:(?:day ?([1-9]\d{0,2})|(\d{4}-\d\d-\d\d)|([a-z]+)\.?),?[ t])?(\d{1,4}):([0-5]\d)(?::([0-5]\d))?",
    re.ASCII,
)


def length_text(seconds: int) -> str:
    """A length of time such as `4:30`, with seconds only if it has any."""
    minutes, rest = divmod(abs(seconds), 60)
    return f"{'-' * (seconds < 0)}{minutes // 60}:{minutes % 60:02}" + (f":{rest:02}" if rest else "")


def clock_text(seconds: int) -> str:
    """A point in time such as `8:00 on day 2`."""
    day, time = divmod(seconds, DAY)
    return f"{length_text(time)} on day {day + 1}"


def date_text(seconds: int, start_date: datetime.date | None) -> str:
    """A point in time such as `8:00 on Tue 2027-01-05`; without the date of time 0, as `clock_text` has it."""
    day, time = divmod(seconds, DAY)
    if start_date is None or not 1 <= start_date.toordinal() + day <= datetime.date.max.toordinal():
        return clock_text(seconds)
    date = start_date + datetime.timedelta(day)
    return f"{length_text(time)} on {DAY_NAMES[date.weekday()][:3]} {date}"


def stamp(seconds: int, start_date: datetime.date | None) -> str | None:
    """A point in time such as `2027-01-05 08:00`, which spreadsheets read; None if it has no such date."""
    if start_date is None:
        return None
    try:
        midnight = datetime.datetime.combine(start_date, datetime.time())
        return f"{midnight + datetime.timedelta(seconds=seconds):%Y-%m-%d %H:%M}"
    except OverflowError:
        return None


def read_days(days: str | Iterable[str | int]) -> tuple[int, ...]:
    """The weekdays, from 0 for Monday, in text such as `Mon-Wed, Fri`, or in a list of names or such numbers.

    Raises ValueError if there is anything else.
    """
    if not isinstance(days, str):
        days = ",".join(DAY_NAMES[int(day)] if day in range(7) else str(day) for day in days)
    text = re.sub(r" ?(?:[-\u2013\u2014]|\b(?:to|through|thru)\b) ?", "-", " ".join(days.lower().split()))
    for pattern, meaning in _DAY_GROUPS.items():
        text = re.sub(rf"\b({pattern})\b", meaning, text)
    found = set[int]()
    for part in filter(None, re.split(r"\band\b|[,;/&+| ]", text)):
        first, *others = map(_weekday, part.split("-", 1))
        found.update((first + step) % 7 for step in range(((others or [first])[0] - first) % 7 + 1))
    return tuple(sorted(found))


def _weekday(word: str) -> int:
    word = word.rstrip(".")
    for number, name in enumerate(DAY_NAMES):
        if len(word) > 1 and f"{name.lower()}s".startswith(word):
            return number
    raise ValueError("should name weekdays, as in 'Mon-Fri' or 'Mon, Thu'")


def read_time(text: str, weekday: int, first_day: int, start_date: datetime.date | None) -> int:
    """The seconds from time 0 of `06:00`, `Tue 06:00`, `day 2 06:00` or `2027-01-05 06:00`.

    Time 0 is 00:00 on `weekday` and `start_date`. A time with no day is on `first_day`. Raises ValueError for any
    other text.
    """
    if not (match := _TIME.fullmatch(" ".join(text.lower().split()))):
        raise ValueError("should be a time such as 06:00, 'Tue 06:00' or '2027-01-05 06:00'")
    counted, date, name, hours, minutes, seconds = match.groups()
    day = int(counted) - 1 if counted else (_weekday(name) - weekday) % 7 if name else first_day
    if date:
        if start_date is None:
            raise ValueError("has a date, though the customers have none; write a weekday or 'day 2'")
        day = (datetime.date.fromisoformat(date) - start_date).days
    return day * DAY + 3600 * int(hours) + 60 * int(minutes) + int(seconds or 0)
