"""Every way to spend time away from the buses, searched minute by minute."""

import math
from collections import defaultdict
from functools import cache
from operator import le
from typing import NamedTuple


class Step(NamedTuple):
    """An activity in minutes, between places. `what` is its task, or its car leg and whether it is anchored."""

    kind: str
    origin: int
    destination: int
    start: int
    end: int
    what: object = None
    mark: str | None = None


class Mark(NamedTuple):
    """A long or split break that a gap may hold. With `counted`, its length matters to the rest of the duty."""

    name: str
    lengths: range
    places: tuple[bool, ...]
    paid: bool
    counted: bool


class Limits(NamedTuple):
    """The break rules in minutes, and which of a way's figures can matter."""

    min_break: int
    max_stretch: float
    horizon: int
    breaks: bool = True  # Whether any may be taken.
    lead: int = 0  # Minutes of waiting with which every way starts.
    totals: bool = False
    short_paid: bool = True
    marks: tuple[Mark, ...] = ()
    night: frozenset[int] = frozenset()  # The minutes of the day, from 0 to 1439, that earn a premium.


class Way(NamedTuple):
    """Lower is better in every field but `steps`, so times in breaks are negative."""

    head: int  # Minutes before the first break.
    stretch: int  # Minutes since the last one.
    rested: int = 0  # -1 once there has been a break.
    total: int = 0
    unpaid: int = 0
    unpaid_at_night: int = 0
    resting: int = 0  # -1 if a short break of any length may follow.
    walked: bool = False
    price: float = 0.0
    steps: tuple = ()


def at_night(night, start, end):
    """How many of these minutes are among those of `night`."""
    return sum(minute % 1440 in night for minute in range(start, end)) if night else 0


def keep(front, label):
    """Adds a label to those of which none is better than another. The last field does not count."""
    figures = label[:-1]
    for other in front:
        if all(map(le, other, figures)):
            return False
    front[:] = [other for other in front if not all(map(le, figures, other))]
    front.append(label)
    return True


class Ways:
    """`rides` and `legs` hold steps in minutes of the day. A way's own steps count from its start."""

    def __init__(self, problem, rides, legs, price):
        crew, places = problem.crew, problem._places
        self.allows_break, self.price = places.allows_break.tolist(), price
        self.free = defaultdict(list)
        for here in range(len(places.names)):
            for there in set(range(len(places.names))) - {here}:
                modes = {"shuttle": places.car_seconds}
                if places.km[here, there] * 1000 <= crew.max_walk_m:
                    modes["walk"] = places.walk_seconds
                for mode in (mode for mode in modes if mode in crew.transport):
                    self.free[1, here].append((mode, there, modes[mode].item(here, there) // 60))
                    self.free[-1, there].append((mode, here, modes[mode].item(here, there) // 60))
        self.timed = defaultdict(list)
        for step in (*rides, *legs):
            self.timed[1, step.origin, step.start].append((step, step.destination))
            self.timed[-1, step.destination, step.end].append((step, step.origin))
        self._search = cache(self._search)

    def leaving(self, place, time, limits, sense=1):
        """The ways from where a bus is left, or with `sense` -1, back from where one is taken over.

        They are by `(minutes, place, pinned)` and then by mark, which is None or the name and the counted length of
        the way's long or split break. A pinned way has anchored a leg by its arrival, so a bus must be taken over
        at once.
        """
        return self._search(place, time if self.timed or limits.night else 0, limits, sense)

    def _search(self, origin, time, limits, sense):
        fronts, pending = defaultdict(lambda: defaultdict(list)), defaultdict(list)

        def offer(now, place, pinned, mark, way):
            legal = now <= limits.horizon and way.stretch <= limits.max_stretch
            if legal and keep(fronts[now, place, pinned][mark], way):
                pending[now].append((place, pinned, mark, way))

        def go(way, mark, step, pinned=False, price=0.0):
            head, stretch, rested, total, unpaid, dark, _, walked, paid, steps = way
            took, walked = step.end - step.start, walked or step.kind == "walk"
            head += 0 if rested else took
            then = Way(
                head, stretch + took, rested, total, unpaid, dark, 0, walked, paid + price, (*steps, step)
            )
            offer(step.end, step.destination, pinned, mark, then)

        def rested(way, place, start, end, name=None, is_paid=limits.short_paid):
            head, _, _, total, unpaid, dark, resting, walked, paid, steps = way
            total -= (end - start) * limits.totals
            if not is_paid:
                unpaid, dark = unpaid - (end - start), dark - at_night(limits.night, time + start, time + end)
            if resting and not (name or steps[-1].mark):
                start, steps = steps[-1].start, steps[:-1]
            steps = (*steps, Step("break", place, place, start, end, mark=name))
            return Way(head, 0, -1, total, unpaid, dark, -self.allows_break[place], walked, paid, steps)

        def rest(way, mark, now, place, pinned):
            took = 1 if way.resting else limits.min_break
            if self.allows_break[place] and not (pinned and took):
                offer(now + took, place, pinned, mark, rested(way, place, now, now + took))
            for rules in (rules for rules in limits.marks if mark is None and rules.places[place]):
                # A break that is too short to stand alone may come just before. Only at night does its side matter.
                early = limits.night and self.allows_break[place] and not pinned
                for start in range(now, now + max(limits.min_break if early else 1, 1)):
                    before = rested(way, place, now, start) if start > now else way
                    for length in rules.lengths:
                        if start + length > (now if pinned else limits.horizon):
                            break
                        then = rested(before, place, start, start + length, rules.name, rules.paid)
                        offer(start + length, place, pinned, (rules.name, length * rules.counted), then)

        lead = (Step("wait", origin, origin, 0, limits.lead),) * bool(limits.lead)
        offer(limits.lead, origin, False, None, Way(limits.lead, limits.lead, steps=lead))
        for now in range(limits.horizon + 1):
            for place, pinned, mark, way in pending[now]:
                if way not in fronts[now, place, pinned][mark]:
                    continue
                if limits.breaks:
                    rest(way, mark, now, place, pinned)
                if pinned:
                    continue
                if not way.resting:
                    go(way, mark, Step("wait", place, place, now, now + 1))
                for kind, there, took in self.free[sense, place]:
                    if not (kind == "walk" and way.walked):
                        go(way, mark, Step(kind, place, there, now, now + took))
                for timed, there in self.timed.get((sense, place, time + sense * now), ()):
                    step = Step(timed.kind, place, there, now, now + timed.end - timed.start, timed.what)
                    if timed.kind == "ride":
                        go(way, mark, step)
                    elif all(used.kind != "car" or used.what[0] != timed.what for used in way.steps):
                        at_once = (now, place) == (0, origin)
                        for anchored, pin in ((False, False), (True, not at_once)):
                            if (price := self.price(timed.what, anchored)) < math.inf:
                                go(way, mark, step._replace(what=(timed.what, anchored)), pin, price)
        return fronts
