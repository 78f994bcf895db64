"""Every legal duty under a labour agreement, for problems whose times and limits are whole minutes."""

import math
from collections import defaultdict
from functools import cache
from itertools import pairwise
from typing import NamedTuple

from runcut.instances.plan import Duty, DutyActivity
from tests.brute.depots import crew_depots
from tests.brute.ways import Limits, Step, Ways, keep


class Task(NamedTuple):
    """Work that one driver does whole, in seconds. `key` is its block's id and its position there."""

    key: tuple[str, int]
    stand: bool
    origin: int
    destination: int
    start: int
    end: int
    trip: str | None = None


class Leg(NamedTuple):
    """A journey that some staff car may make, in seconds."""

    origin: int
    destination: int
    start: int
    end: int


class Cheapest(NamedTuple):
    """`value` is `cost` plus the prices of the car legs. `effective` is in seconds."""

    value: float
    cost: float
    effective: int
    steps: tuple[Step, ...]

    @property
    def legs(self):
        """Each car leg, and whether this driver anchors it."""
        return [step.what for step in self.steps if step.kind == "car"]


def tasks_of(problem, blocks):
    """Each deadhead, part of a trip, and stand outside the depot that lasts a second or more."""
    index, tasks = problem._places.index, []
    calls = {trip.id: trip.calls for trip in problem.timetable.trips}
    for block in blocks:
        work, free_from = [], None
        for move in _moves(block):
            origin = index[move.origin]
            if move.origin != block.depot and move.start > free_from:
                work.append((True, origin, origin, free_from, move.start))
            points = [(origin, move.start)]
            for stop, time in calls.get(move.trip, ()):
                if stop in problem.crew.mid_trip_reliefs and points[-1][1] < time < move.end:
                    points.append((index[stop], time))
            for (here, start), (there, end) in pairwise([*points, (index[move.destination], move.end)]):
                work.append((False, here, there, start, end, move.trip))
            free_from = move.end
        tasks += [Task((block.id, position), *fields) for position, fields in enumerate(work)]
    return tasks


def _moves(block):
    return [move for move in block.activities if move.kind != "charge"]


def car_legs(problem, tasks):
    """Every leg that leaves where and when a bus may be left, or arrives where and when one may be taken over."""
    places, legs = problem._places, set()
    for task in tasks:
        for other in range(len(places.names)):
            if places.allows_relief[task.destination]:
                took = places.car_seconds.item(task.destination, other)
                legs.add(Leg(task.destination, other, task.end, task.end + took))
            if places.allows_relief[task.origin]:
                took = places.car_seconds.item(other, task.origin)
                legs.add(Leg(other, task.origin, task.start - took, task.start))
    homes = {place for place, depot in enumerate(problem.depots) if depot.staff_cars}
    free = homes and problem.crew.car_trips == "free"
    return sorted(leg for leg in legs if leg.origin != leg.destination and (free or homes & set(leg[:2])))


def all_duties(problem, blocks, cars=False, price=lambda leg, anchored: 0.0, ways=None):
    """The `Cheapest` legal duty for each `(task keys in order, type's name, depot's name)`.

    With `cars`, a driver may take any of `car_legs` as if a car were there, for `price(leg, anchored)`, which
    may be negative or infinite. One who could anchor a leg may also be its passenger.
    With no rides and no cars, calls on one problem can share their `ways`.
    """
    tasks, crew = tasks_of(problem, blocks), problem.crew
    rides, legs = [], []
    for block in blocks if "ride" in crew.transport else ():
        for move in _moves(block):
            ends = problem._places.index[move.origin], problem._places.index[move.destination]
            rides.append(Step("ride", *ends, move.start // 60, move.end // 60, (block.id, move.trip)))
    if cars and "car" in crew.transport:
        legs = [
            Step("car", *leg[:2], leg.start // 60, leg.end // 60, leg) for leg in car_legs(problem, tasks)
        ]
    ways, found = ways or Ways(problem, rides, legs, cache(price)), {}
    homes = {block.id: crew_depots(problem, block.depot) for block in blocks}
    km = {trip.id: trip.km for trip in problem.timetable.trips}
    for kind in crew.duty_types:
        special, usual = kind.long_trips, (kind.min_break_minutes, kind.max_without_break_minutes)
        long = {task for task in tasks if special and km.get(task.trip, -1) > special.over_km}
        _Type(problem, kind, ways, homes, *usual).search(
            [task for task in tasks if task not in long], None, found
        )
        if long:
            own = special.min_break_minutes, special.max_without_break_minutes
            limits = [theirs if mine is None else mine for mine, theirs in zip(own, usual, strict=True)]
            _Type(problem, kind, ways, homes, *limits).search(tasks, long, found)
    return found


def written(problem, key, cheapest, name="1"):
    """An entry of `all_duties` as a duty of a plan. A car is named after its leg."""
    names, activities = problem._places.names, []
    for kind, origin, destination, start, end, what, mark in cheapest.steps:
        fields = {"origin": names[origin], "destination": names[destination], "mark": mark}
        if isinstance(what, Task):
            fields |= {"block": what.key[0], "trip": what.trip}
        elif what is not None:
            fields |= {"block": what[0], "trip": what[1]} if kind == "ride" else {"car": str(what[0])}
        activities.append(DutyActivity(kind=kind, start=60 * start, end=60 * end, **fields))
    trips = [work.trip for work in activities if work.kind == "drive" and work.trip]
    return Duty(id=name, depot=key[2], type=key[1], trips=trips, activities=activities)


class _Past(NamedTuple):
    """What a duty so far has used of the rules for which neither more nor less is always better."""

    depot: int
    portion_from: int
    portions: int = 1
    longs: int = 0
    long_total: int = 0
    splits: int = 0


class _Label(NamedTuple):
    """Lower is better in every field but `steps`."""

    lead_in: int
    stretch: int
    rest: int
    unpaid: int
    price: float
    steps: tuple


def _within(value, least, most):
    return (least or 0) <= value <= (math.inf if most is None else most)


def _at(time, steps, sense=1):
    """A way's steps in minutes of the day."""
    if sense == 1:
        return tuple(step._replace(start=time + step.start, end=time + step.end) for step in steps)
    return tuple(
        Step(s.kind, s.destination, s.origin, time - s.end, time - s.start, s.what) for s in steps[::-1]
    )


class _Type:
    """The duties of one type, under one pair of break limits. Times are minutes."""

    def __init__(self, problem, kind, ways, homes, min_break, max_stretch):
        self.problem, self.kind, self.ways, self.places = problem, kind, ways, problem._places
        self.plain = Limits(int(min_break), max_stretch or math.inf, int(kind.max_duration_minutes))
        self.totals = bool(kind.min_break_percent or not kind.short_breaks_paid)
        self.homes = homes
        self._ends, self._gaps, self._with_standby = map(cache, (self._ends, self._gaps, self._with_standby))

    def search(self, tasks, one_of, found):
        self.tasks, self.one_of, self.found = tasks, one_of, found
        for task in tasks:
            if self.places.allows_relief[task.origin]:
                labels, start = defaultdict(list), task.start // 60
                for depot in self.homes[task.key[0]]:
                    for length, stretch, price, steps in self._ends(task.origin, start, depot, -1):
                        labels[_Past(depot, start)].append(_Label(length, stretch, 0, 0, price, steps))
                self._work((task,), start, 1, 0, labels)

    def _work(self, done, piece_from, pieces, changes, before):
        """Does the last task of `done`, then tries going home and every task after it."""
        kind, task = self.kind, done[-1]
        start, end = task.start // 60, task.end // 60
        if not (
            _within(end - piece_from, 0, kind.max_piece_minutes)
            and _within(pieces, 0, kind.max_pieces)
            and _within(changes, 0, kind.max_vehicle_changes)
        ):
            return
        rests = task.stand and self.places.allows_break[task.origin] and end - start >= self.plain.min_break
        step = Step("break" if rests else "attend" if task.stand else "drive", *task[2:4], start, end, task)
        labels, spread = defaultdict(list), end - done[0].start // 60
        for past in (past for past in before if past.depot in self.homes[task.key[0]]):
            for lead_in, stretch, rest, unpaid, price, steps in before[past]:
                stretch, rest = (0, rest - (end - start)) if rests else (stretch + end - start, rest)
                if (
                    stretch <= self.plain.max_stretch
                    and lead_in + spread <= kind.max_duration_minutes
                    and _within(end - past.portion_from, 0, kind.max_portion_minutes)
                ):
                    keep(labels[past], _Label(lead_in, stretch, rest, unpaid, price, (*steps, step)))
        if not labels:
            return
        may_leave = self.places.allows_relief[task.destination] and end - piece_from >= kind.min_piece_minutes
        if (
            may_leave
            and pieces >= kind.min_pieces
            and (self.one_of is None or self.one_of.intersection(done))
        ):
            self._go_home(done, labels)
        for then in self.tasks:
            if then in done or then.start < task.end:
                continue
            change = then.key[0] != task.key[0]
            if not change and then.start == task.end:
                if then.key > task.key:
                    self._work(
                        (*done, then), piece_from, pieces, changes, self._cross(task, then, labels, False)
                    )
            elif may_leave and self.places.allows_relief[then.origin]:
                crossed = self._cross(task, then, labels, True)
                self._work((*done, then), then.start // 60, pieces + 1, changes + change, crossed)

    def _cross(self, task, then, before, is_gap):
        kind, labels = self.kind, defaultdict(list)
        for way, mark, length, unpaid, steps in self._gaps(task, then, is_gap):
            for past, front in before.items():
                after = past
                if mark:
                    if task.end // 60 - past.portion_from < kind.min_portion_minutes:
                        continue
                    long = mark == "long"
                    counts = past.longs + long, past.long_total + length * long, past.splits + (not long)
                    after = _Past(past.depot, then.start // 60, 2, *counts)
                for label in front:
                    if label.stretch + way.head <= self.plain.max_stretch:
                        stretch = way.stretch + (0 if way.rested else label.stretch)
                        figures = label.rest + way.total, label.unpaid - unpaid, label.price + way.price
                        keep(labels[after], _Label(label.lead_in, stretch, *figures, label.steps + steps))
        return labels

    def _gaps(self, task, then, is_gap):
        """Each way between two tasks, with its mark, that break's length, the unpaid time and the steps."""
        kind, time, found = self.kind, task.end // 60, []
        horizon = min(self.plain.horizon, max(other.start - task.end for other in self.tasks) // 60)
        limits = self.plain._replace(
            horizon=horizon, totals=self.totals, marks=bool(kind.long_breaks or kind.split)
        )
        fronts, minutes = self.ways.leaving(task.destination, time, limits), then.start // 60 - time
        for way in (
            *fronts.get((minutes, then.origin, False), ()),
            *fronts.get((minutes, then.origin, True), ()),
        ):
            if is_gap and self.problem.crew.change_bus_only_in_break and not way.rested:
                continue
            steps, all_breaks = _at(time, way.steps), 0 if kind.short_breaks_paid else -way.total
            found.append((way, None, 0, all_breaks, steps))
            for mark, rules in (("long", kind.long_breaks), ("split", kind.split)):
                if not (rules and way.rested and is_gap):
                    continue
                at = max(
                    range(len(steps)), key=lambda n: (steps[n].kind == "break", steps[n].end - steps[n].start)
                )
                whole = steps[at]
                for length in range(self.plain.min_break, whole.end - whole.start + 1):
                    if _within(length, rules.min_minutes, rules.max_minutes):
                        cut = whole.start + length
                        parts = (
                            whole._replace(end=cut, mark=mark),
                            *[whole._replace(start=cut)] * (cut < whole.end),
                        )
                        unpaid = all_breaks or (0 if mark == "long" and rules.paid else length)
                        found.append((way, mark, length, unpaid, (*steps[:at], *parts, *steps[at + 1 :])))
        return found

    def _ends(self, place, time, depot, sense):
        """Each way home, or with `sense` -1 each lead-in: its length, its stretch beside the bus, price, steps."""
        name, front = "sign_off" if sense == 1 else "sign_on", []
        signing = int(getattr(self.kind, f"{name}_minutes"))
        for (minutes, there, pinned), ways in self.ways.leaving(place, time, self.plain, sense).items():
            for way in (
                ways if not pinned and (there == depot or not self.problem.crew.start_at_depot) else ()
            ):
                if way.stretch + signing <= self.plain.max_stretch:
                    steps = (
                        *way.steps,
                        *[Step(name, there, there, minutes, minutes + signing)] * bool(signing),
                    )
                    keep(
                        front,
                        (minutes + signing, way.head + (0 if way.rested else signing), way.price, steps),
                    )
        return [(*figures, _at(time, steps, sense)) for *figures, steps in front]

    def _go_home(self, done, labels):
        kind, crew, longs = self.kind, self.problem.crew, self.kind.long_breaks
        first, last = done[0].start // 60, done[-1].end // 60
        for past, front in labels.items():
            if (
                past.splits != (kind.split is not None)
                or (past.portions > 1 and last - past.portion_from < kind.min_portion_minutes)
                or (longs and not _within(past.longs, longs.min_count, longs.max_count))
                or (longs and not _within(past.long_total, longs.min_total_minutes, longs.max_total_minutes))
            ):
                continue
            key = tuple(task.key for task in done), kind.name, self.problem.depots[past.depot].name
            for length, stretch, price, home in self._ends(done[-1].destination, last, past.depot, 1):
                for label in front:
                    if label.stretch + stretch > self.plain.max_stretch:
                        continue
                    if (span := self._with_standby(first - label.lead_in, last + length)) is None:
                        continue
                    effective = span[1] - span[0] + label.unpaid
                    if not _within(effective, 0, kind.max_effective_minutes):
                        continue
                    if -100 * label.rest < kind.min_break_percent * effective:
                        continue
                    cost = crew.fixed_cost + crew.cost_per_hour * max(effective, kind.guaranteed_minutes) / 60
                    best = cost + label.price + price, cost, 60 * effective
                    if key not in self.found or best < self.found[key][:3]:
                        self.found[key] = Cheapest(*best, _padded(label.steps + home, *span))

    def _with_standby(self, start, end):
        """The shortest legal span around these times."""
        kind = self.kind
        starts, ends = (kind.earliest_start, kind.latest_start), (kind.earliest_end, kind.latest_end)
        for length in range(max(end - start, int(kind.min_duration_minutes)), self.plain.horizon + 1):
            for first in range(start, end - length - 1, -1):
                if _within(60 * first, *starts) and _within(60 * (first + length), *ends):
                    return first, first + length
        return None


def _padded(steps, start, end):
    first, last = steps[0], steps[-1]
    before = Step("wait", first.origin, first.origin, start, first.start, mark="standby")
    after = Step("wait", last.destination, last.destination, last.end, end, mark="standby")
    return (*[before] * (start < first.start), *steps, *[after] * (last.end < end))
