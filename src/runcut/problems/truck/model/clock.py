"""Seconds from time 0 of a truck problem, in the words that breaches, warnings and reasons use."""

DAY, WEEK = 86_400, 7 * 86_400


def length_text(seconds: int) -> str:
    """A length of time such as `4:30`, with seconds only if it has any."""
    minutes, rest = divmod(abs(seconds), 60)
    return f"{'-' * (seconds < 0)}{minutes // 60}:{minutes % 60:02}" + (f":{rest:02}" if rest else "")


def clock_text(seconds: int) -> str:
    """A point in time such as `8:00 on day 2`."""
    day, time = divmod(seconds, DAY)
    return f"{length_text(time)} on day {day + 1}"
