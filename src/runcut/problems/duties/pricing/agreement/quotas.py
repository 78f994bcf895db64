"""Limits on the number of duties, and on their average effective time."""

from collections.abc import Iterator
from typing import NamedTuple

from runcut.problems.transit.model.duty_types import DutyType
from runcut.problems.transit.model.rules import Crew


class Quota(NamedTuple):
    """Over the duties of a type, or of all, the sum of `per_duty` and of `per_hour` worked is at least `least`."""

    key: str
    type: int | None
    per_duty: float
    per_hour: float
    least: float

    def of(self, type: int, effective: int) -> float:
        return self.per_duty + self.per_hour * effective / 3600 if self.type in (None, type) else 0.0


def quotas(crew: Crew) -> Iterator[Quota]:
    groups: list[tuple[int | None, Crew | DutyType]] = [(None, crew), *enumerate(crew.duty_types)]
    for type, group in groups:
        if group.min_duties:
            yield Quota("min_duties", type, 1, 0, group.min_duties)
        if group.max_duties is not None:
            yield Quota("max_duties", type, -1, 0, -group.max_duties)
        if least := group.min_average_effective_minutes:
            yield Quota("min_average_effective_minutes", type, -least / 60, 1, 0)
        if most := group.max_average_effective_minutes:
            yield Quota("max_average_effective_minutes", type, most / 60, -1, 0)
