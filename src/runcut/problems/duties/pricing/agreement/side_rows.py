"""The master's rows beyond the tasks: cars at each place, seats in them, and the numbers and averages of duties."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from itertools import accumulate

from runcut.problems.duties.pricing.agreement.agreement import Agreement
from runcut.problems.duties.pricing.agreement.duty import Duty
from runcut.problems.duties.pricing.agreement.quotas import Quota, quotas
from runcut.problems.duties.pricing.leg import UNSCHEDULED, Leg

Entries = tuple[tuple[int, float], ...]


class SideRows:
    """Rows from `first` on, for duties over `legs` that join the `kept` ones. Each has only a lower limit.

    No car moves without its driver, so cars need no columns: a duty that drives one takes it from the stock at one
    place and adds it to that at another. A running total over time keeps each stock from falling below zero.
    """

    def __init__(self, agreement: Agreement, legs: Sequence[Leg], kept: Sequence[Duty], first: int) -> None:
        self.lower: list[float] = []
        self.running: list[bool] = []
        self._agreement, self._first = agreement, first
        self._of_leg: defaultdict[Leg, list[tuple[int, float]]] = defaultdict(list)
        kept_legs = [leg for duty in kept for leg in duty.legs]
        self._lay_stocks(legs, kept_legs)
        self._lay_seats(legs, kept_legs)
        self.quotas = {
            self._row(quota.least - sum(self._share(quota, duty) for duty in kept)): quota
            for quota in quotas(agreement.crew)
        }

    def of_leg(self, leg: Leg) -> Sequence[tuple[int, float]]:
        return self._of_leg.get(leg, ())

    def of_duty(self, duty: Duty) -> Entries:
        shares = ((row, self._share(quota, duty)) for row, quota in self.quotas.items())
        moves = (entry for leg in duty.legs for entry in self.of_leg(leg))
        return (*moves, *(entry for entry in shares if entry[1]))

    def _share(self, quota: Quota, duty: Duty) -> float:
        return quota.of(self._agreement.contracts[duty.contract].type, duty.effective)

    def _row(self, lower: float, running: bool = False) -> int:
        self.lower.append(lower)
        self.running.append(running)
        return self._first + len(self.lower) - 1

    def _lay_stocks(self, legs: Sequence[Leg], kept: Sequence[Leg]) -> None:
        own, given = _moves(legs), _moves(kept)
        for depot, place in sorted({*own, *given}):
            changes = defaultdict[float, int](int)
            for time, change, _ in given[depot, place]:
                changes[time] += change
            if place == depot:  # Its cars are there at first, and must be back at last.
                fleet = self._agreement.context.problem.depots[depot].staff_cars
                changes[-math.inf], changes[math.inf] = fleet, -fleet
            self._lay_stock(own[depot, place], changes)

    def _lay_stock(self, moves: list[tuple[int, int, Leg]], kept: defaultdict[float, int]) -> None:
        """A row for each time at which the limit can newly be broken; arrivals before it count in that row."""
        by_time: defaultdict[float, list[tuple[int, Leg]]] = defaultdict(list)
        for time, change, leg in moves:
            by_time[time].append((change, leg))
        times = sorted({*by_time, *kept})
        waiting: list[tuple[int, Leg]] = []
        row, assured = None, 0.0
        for when, stock in zip(times, accumulate(kept[when] for when in times), strict=True):
            waiting += by_time.get(when, ())
            if -stock <= assured and all(change > 0 for change, _ in by_time.get(when, ())):
                continue
            if (
                row is not None
                and all(change < 0 for change, _ in waiting)
                and (-stock == assured or not waiting)
            ):
                self.lower[-1] = -stock  # The row before is implied by this one, which takes its place.
            else:
                row = self._row(-stock, running=row is not None)
            for change, leg in waiting:
                self._of_leg[leg].append((row, change))
            waiting, assured = [], -stock

    def _lay_seats(self, legs: Sequence[Leg], kept: Sequence[Leg]) -> None:
        spare, counts, offered = self._agreement.crew.car_seats - 1, Counter(kept), set(legs)
        seats = {leg for leg in (*legs, *kept) if leg.kind == "seat"}
        for seat in sorted(seats):
            lower = counts[seat] - spare * counts[seat.car]
            if seat in offered or lower > 0:
                row = self._row(lower)
                self._of_leg[seat].append((row, -1))
                self._of_leg[seat.car].append((row, spare))


def _moves(legs: Iterable[Leg]) -> defaultdict[tuple[int, int], list[tuple[int, int, Leg]]]:
    """By the cars' depot and place: when the stock changes, by how much, and through which leg."""
    moves: defaultdict[tuple[int, int], list[tuple[int, int, Leg]]] = defaultdict(list)
    for leg in legs:
        if leg.kind == "car" and leg.depot != UNSCHEDULED:
            moves[leg.depot, leg.origin].append((leg.start, -1, leg))
            moves[leg.depot, leg.destination].append((leg.end, 1, leg))
    return moves
