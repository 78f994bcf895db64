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


class Limits(NamedTuple):
    """The break rules in minutes, and which of a way's figures can matter."""

    min_break: int
    max_stretch: float
    horizon: int
    totals: bool = False
    marks: bool = False


class Way(NamedTuple):
    """Lower is better in every field but `steps`, so times in breaks are negative."""

    head: int  # Minutes before the first break.
    stretch: int  # Minutes since the last one.
    rested: int  # -1 once there has been a break.
    total: int
    longest: int
    run: int  # The break that is still going on, or 1 if there is none.
    walked: bool
    price: float
    steps: tuple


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
        """The ways by `(minutes, place, pinned)` from where a bus is left, or with `sense` -1, back from where
        one is taken over. A pinned way has anchored a leg by its arrival, so a bus must be taken over at once.
        """
        return self._search(place, time if self.timed else 0, limits, sense)

    def _search(self, origin, time, limits, sense):
        fronts, pending = defaultdict(list), defaultdict(list)

        def offer(now, place, pinned, way):
            legal = now <= limits.horizon and way.stretch <= limits.max_stretch
            if legal and keep(fronts[now, place, pinned], way):
                pending[now].append((place, pinned, way))

        def go(way, step, pinned=False, price=0.0):
            head, stretch, rested, total, longest, _, walked, paid, steps = way
            took, walked = step.end - step.start, walked or step.kind == "walk"
            head += 0 if rested else took
            then = Way(head, stretch + took, rested, total, longest, 1, walked, paid + price, (*steps, step))
            offer(step.end, step.destination, pinned, then)

        def rest(way, now, place, pinned):
            head, _, _, total, longest, run, walked, paid, steps = way
            took, began = (1, steps[-1].start) if run <= 0 else (limits.min_break, now)
            steps = (*steps[: -1 if run <= 0 else None], Step("break", place, place, began, now + took))
            run = (began - now - took) * limits.marks
            then = Way(head, 0, -1, total - took * limits.totals, min(longest, run), run, walked, paid, steps)
            if not (pinned and took):
                offer(now + took, place, pinned, then)

        offer(0, origin, False, Way(0, 0, 0, 0, 0, 1, False, 0.0, ()))
        for now in range(limits.horizon + 1):
            for place, pinned, way in pending[now]:
                if way not in fronts[now, place, pinned]:
                    continue
                if self.allows_break[place]:
                    rest(way, now, place, pinned)
                if pinned:
                    continue
                if way.run > 0:
                    go(way, Step("wait", place, place, now, now + 1))
                for kind, there, took in self.free[sense, place]:
                    if not (kind == "walk" and way.walked):
                        go(way, Step(kind, place, there, now, now + took))
                for timed, there in self.timed.get((sense, place, time + sense * now), ()):
                    step = Step(timed.kind, place, there, now, now + timed.end - timed.start, timed.what)
                    if timed.kind == "ride":
                        go(way, step)
                    elif all(used.kind != "car" or used.what[0] != timed.what for used in way.steps):
                        at_once = (now, place) == (0, origin)
                        for anchored, pin in ((False, False), (True, not at_once)):
                            if (price := self.price(timed.what, anchored)) < math.inf:
                                go(way, step._replace(what=(timed.what, anchored)), pin, price)
        return fronts
