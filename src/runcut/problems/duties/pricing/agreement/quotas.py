"""Limits on the number of duties, on each type's share of them, and on their average effective time."""

from collections.abc import Iterator
from typing import NamedTuple

from runcut.problems.transit.model.duty_types import DutyType
from runcut.problems.transit.model.rules import Crew


class Quota(NamedTuple):
    """Over the duties of a type, or of all, the sum of `per_duty` and of `per_hour` worked is at least `least`.

    For a share, each duty of any type adds `per_any_duty` to that sum too.
    """

    key: str
    type: int | None
    per_duty: float
    per_hour: float
    least: float
    per_any_duty: float = 0.0

    def of(self, type: int, effective: int) -> float:
        """What a duty of this type and effective time adds to the sum."""
        own = self.per_duty + self.per_hour * effective / 3600 if self.type in (None, type) else 0.0
        return own + self.per_any_duty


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
    for type, kind in enumerate(crew.duty_types):
        if kind.min_percent:
            yield Quota("min_percent", type, 1, 0, 0, -kind.min_percent / 100)
        if kind.max_percent is not None and kind.max_percent < 100:
            yield Quota("max_percent", type, -1, 0, 0, kind.max_percent / 100)
