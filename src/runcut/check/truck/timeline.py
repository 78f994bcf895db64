"""A route's work along the clock, and times as a breach words them."""

from collections.abc import Sequence

from runcut.instances.plan import TruckActivity

DAY, WEEK = 86_400, 7 * 86_400


def work_of(activities: Sequence[TruckActivity]) -> list[TruckActivity]:
    """All time between two of these is one period off duty, whatever the plan calls its parts."""
    return [
        step
        for step in activities
        if step.kind == "service" or (step.kind == "drive" and step.end != step.start)
    ]


def length_text(seconds: int) -> str:
    minutes, rest = divmod(abs(seconds), 60)
    return f"{'-' * (seconds < 0)}{minutes // 60}:{minutes % 60:02}" + (f":{rest:02}" if rest else "")


def clock_text(seconds: int) -> str:
    day, time = divmod(seconds, DAY)
    return f"{length_text(time)} on day {day + 1}"
