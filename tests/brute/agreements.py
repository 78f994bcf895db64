"""Every legal duty under a labour agreement, for problems whose times and limits are whole minutes."""

import math
from collections import defaultdict
from functools import cache
from itertools import pairwise, product
from operator import add
from typing import NamedTuple

from runcut.instances.plan import Duty, DutyActivity
from tests.brute.depots import crew_depots
from tests.brute.pay import cost_of, night_minutes
from tests.brute.ways import Limits, Mark, Step, Way, Ways, at_night, keep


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
    owes_trip: bool = False  # Whether a break has been taken that needs a trip after it.


class _Label(NamedTuple):
    """Lower is better in every field but `steps`."""

    lead_in: int
    stretch: int
    rest: int
    unpaid: int
    unpaid_at_night: int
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
        self.homes, self.between_trips, self.night = (
            homes,
            problem.crew.breaks_between_trips,
            night_minutes(kind),
        )
        self.in_gaps = self.plain._replace(
            totals=bool(kind.min_break_percent),
            short_paid=kind.short_breaks_paid,
            marks=tuple(self._marks()),
            night=self.night,
        )
        self._ends, self._gaps, self._with_standby = map(cache, (self._ends, self._gaps, self._with_standby))

    def _marks(self):
        def lengths(rules):
            most = self.plain.horizon if rules.max_minutes is None else int(rules.max_minutes)
            return range(max(self.plain.min_break, int(rules.min_minutes)), most + 1)

        anywhere = tuple(self.places.allows_break.tolist())
        if longs := self.kind.long_breaks:
            counted = bool(longs.min_total_minutes or longs.max_total_minutes)
            yield Mark("long", lengths(longs), anywhere, longs.paid, counted)
        if split := self.kind.split:
            listed = {self.places.index.get(name) for name in split.places or ()}
            places = tuple(place in listed for place in range(len(anywhere))) if split.places else anywhere
            yield Mark("split", lengths(split), places, False, False)

    def _before_pull_out(self, task):
        """The minutes of waiting that are due before a task."""
        return int(self.kind.pull_out_minutes) * (task.origin < len(self.problem.depots))

    def search(self, tasks, one_of, found):
        self.tasks, self.one_of, self.found = tasks, one_of, found
        for task in tasks:
            if self.places.allows_relief[task.origin]:
                labels, start = defaultdict(list), task.start // 60
                for depot in self.homes[task.key[0]]:
                    ways = self._ends(task.origin, start, depot, -1, self._before_pull_out(task))
                    for length, stretch, price, steps in ways:
                        labels[_Past(depot, start)].append(_Label(length, stretch, 0, 0, 0, price, steps))
                self._work((task,), start, 1, 0, labels)

    def _work(self, done, piece_from, pieces, changes, before):
        """Does the last task of `done`, then tries going home and every task after it."""
        kind, task = self.kind, done[-1]
        start, end = task.start // 60, task.end // 60
        if not (
            _within(end - piece_from, 0, kind.max_piece_minutes)
            and _within(pieces, 0, kind.max_pieces)
            and _within(changes, 0, kind.max_vehicle_changes)
            and _within(
                sum(each.end - each.start for each in done if not each.stand) // 60,
                0,
                kind.max_driving_minutes,
            )
        ):
            return
        may_rest = not self.between_trips or any(each.trip for each in done)
        choices = [False]
        if (
            may_rest
            and task.stand
            and self.places.allows_break[task.origin]
            and end - start >= self.plain.min_break
        ):
            choices = [True, False] if self.between_trips else [True]  # There may be no trip to come.
        labels, spread = defaultdict(list), end - done[0].start // 60
        for rests, past in product(
            choices, [past for past in before if past.depot in self.homes[task.key[0]]]
        ):
            step = Step(
                "break" if rests else "attend" if task.stand else "drive", *task[2:4], start, end, task
            )
            after = (
                past._replace(owes_trip=not task.trip and (past.owes_trip or rests))
                if self.between_trips
                else past
            )
            for lead_in, stretch, rest, *figures, steps in before[past]:
                stretch, rest = (0, rest - (end - start)) if rests else (stretch + end - start, rest)
                if (
                    stretch <= self.plain.max_stretch
                    and lead_in + spread <= kind.max_duration_minutes
                    and _within(end - past.portion_from, 0, kind.max_portion_minutes)
                ):
                    keep(labels[after], _Label(lead_in, stretch, rest, *figures, (*steps, step)))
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
                        (*done, then),
                        piece_from,
                        pieces,
                        changes,
                        self._cross(task, then, labels, False, may_rest),
                    )
            elif (
                may_leave
                and self.places.allows_relief[then.origin]
                and _within(then.start // 60 - end, 0, kind.max_gap_minutes)
            ):
                crossed = self._cross(task, then, labels, True, may_rest)
                self._work((*done, then), then.start // 60, pieces + 1, changes + change, crossed)

    def _cross(self, task, then, before, is_gap, may_rest):
        kind, labels = self.kind, defaultdict(list)
        ways = self._gaps(task, then, is_gap, may_rest)
        if may_rest and self.between_trips:  # There may be no trip to come.
            ways = ways + self._gaps(task, then, is_gap, False)
        for way, mark, steps in ways:
            for past, front in before.items():
                after = past
                if mark:
                    if task.end // 60 - past.portion_from < kind.min_portion_minutes:
                        continue
                    long = mark[0] == "long"
                    counts = past.longs + long, past.long_total + mark[1], past.splits + (not long)
                    after = _Past(past.depot, then.start // 60, 2, *counts)
                if way.rested and self.between_trips:
                    after = after._replace(owes_trip=True)
                for label in front:
                    if label.stretch + way.head <= self.plain.max_stretch:
                        stretch = way.stretch + (0 if way.rested else label.stretch)
                        own = way.total, way.unpaid, way.unpaid_at_night, way.price
                        figures = map(add, label[2:-1], own)
                        keep(labels[after], _Label(label.lead_in, stretch, *figures, label.steps + steps))
        return labels

    def _gaps(self, task, then, is_gap, may_rest):
        """Each way between two tasks, with its mark and its steps. The time before a pull-out is part of it."""
        time, found, wait = task.end // 60, [], self._before_pull_out(then)
        horizon = min(self.plain.horizon, max(other.start - task.end for other in self.tasks) // 60)
        limits = (self.in_gaps if may_rest else self.plain)._replace(horizon=horizon, breaks=may_rest)
        fronts, minutes = self.ways.leaving(task.destination, time, limits), then.start // 60 - time
        last = (Step("wait", then.origin, then.origin, minutes - wait, minutes),) * bool(wait)
        for pinned in (False,) if wait else (False, True):
            for mark, ways in fronts.get((minutes - wait, then.origin, pinned), {}).items():
                for way in ways if is_gap or not mark else ():
                    if is_gap and self.problem.crew.change_bus_only_in_break and not way.rested:
                        continue
                    way = way._replace(
                        head=way.head + (0 if way.rested else wait), stretch=way.stretch + wait
                    )
                    if way.stretch <= self.plain.max_stretch:
                        found.append((way, mark, _at(time, way.steps + last)))
        return found

    def _ends(self, place, time, depot, sense, wait=0):
        """Each way home, or with `sense` -1 each lead-in: its length, its stretch beside the bus, price, steps.

        A lead-in ends with `wait` minutes of waiting, unless it is a sign-on and nothing else.
        """
        name, front = "sign_off" if sense == 1 else "sign_on", []
        signing = int(getattr(self.kind, f"{name}_minutes"))
        limits = self.plain._replace(breaks=not self.between_trips, lead=wait)
        fronts = self.ways.leaving(place, time, limits, sense)
        options = [(*where, way) for where, by_mark in fronts.items() for way in by_mark[None]]
        if wait and signing:
            options.append((0, place, False, Way(0, 0)))
        for minutes, there, pinned, way in options:
            if pinned or (there != depot and self.problem.crew.start_at_depot):
                continue
            if way.stretch + signing <= self.plain.max_stretch:
                steps = (*way.steps, *[Step(name, there, there, minutes, minutes + signing)] * bool(signing))
                keep(front, (minutes + signing, way.head + (0 if way.rested else signing), way.price, steps))
        return [(*figures, _at(time, steps, sense)) for *figures, steps in front]

    def _go_home(self, done, labels):
        kind, crew, longs = self.kind, self.problem.crew, self.kind.long_breaks
        first, last = done[0].start // 60, done[-1].end // 60
        for past, front in labels.items():
            if (
                past.owes_trip
                or past.splits != (kind.split is not None)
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
                    night = at_night(self.night, *span) + label.unpaid_at_night
                    cost = cost_of(crew, kind, span[1] - span[0], effective, night)
                    best = cost + label.price + price, cost, 60 * effective
                    if key not in self.found or best < self.found[key][:3]:
                        self.found[key] = Cheapest(*best, _padded(label.steps + home, *span))

    def _with_standby(self, start, end):
        """The shortest legal span around these times, and of those the one with the least night."""
        kind = self.kind
        starts, ends = (kind.earliest_start, kind.latest_start), (kind.earliest_end, kind.latest_end)
        for length in range(max(end - start, int(kind.min_duration_minutes)), self.plain.horizon + 1):
            spans = [
                (first, first + length)
                for first in range(start, end - length - 1, -1)
                if _within(60 * first, *starts) and _within(60 * (first + length), *ends)
            ]
            if spans:
                return min(spans, key=lambda span: at_night(self.night, *span))
        return None


def _padded(steps, start, end):
    first, last = steps[0], steps[-1]
    before = Step("wait", first.origin, first.origin, start, first.start, mark="standby")
    after = Step("wait", last.destination, last.destination, last.end, end, mark="standby")
    return (*[before] * (start < first.start), *steps, *[after] * (last.end < end))
