"""The earliest end of a truck's routes and their least cost, by trying work and time off at every tick of a grid.

The on-duty cycle never rolls over here, so it is exact only for horizons within `cycle_days`. Weekly rests are full
ones. Costs follow the definition in docs/truck.md.
"""

from collections import defaultdict, namedtuple
from functools import cache
from itertools import groupby, pairwise

DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
OFF = 4000  # A limit, in ticks, that does not apply.

# Less is better in every field, so time off is negative. But see `Rules.kind_of`.
Driver = namedtuple(
    "Driver",
    "shift driving clock break_begun rest_begun unbroken work pauses off standing "
    "week_driving extensions on_duty reduced_rests since_weekly route cost",
    defaults=[0] * 17,
)
# A tick of driving, or a loading, service or return, with the windows that it may start in.
Step = namedtuple("Step", "length windows kind begins_route", defaults=[False])
SIGNS = sum(1 << 16 * field + 15 for field in range(len(Driver._fields)))


def undominated(drivers):
    """Compares all fields at once, as the 16-bit digits of one number."""
    kept = {}
    for driver in sorted(drivers):
        digits = 0
        for value in driver:
            digits = digits << 16 | value + 2 * OFF
        raised = digits | SIGNS
        if not any((raised - other) & SIGNS == SIGNS for other in kept):
            kept[digits] = driver
    return kept.values()


class Rules:
    """A rule set in ticks."""

    def __init__(self, hours, tick):
        def ticks(minutes):
            assert minutes is None or minutes * 60 % tick == 0
            return OFF if minutes is None else minutes * 60 // tick

        self.hours = hours
        for name, value in (*hours, *hours.start):
            if name.startswith("split"):
                setattr(self, name.removesuffix("_minutes"), tuple(map(ticks, value or (None, None))))
            elif (
                name.endswith("_minutes")
                and value != "auto"
                and (hours.max_work_minutes or hours.work_breaks or "piece" not in name)
            ):
                setattr(self, name.removesuffix("_minutes"), ticks(value))
        self.piece = getattr(self, "work_break_piece", OFF)
        self.pause = ticks(hours.break_minutes)
        self.work_breaks = [(ticks(work), ticks(pause)) for work, pause in hours.work_breaks]
        self.most_pauses = max((pause for _, pause in self.work_breaks), default=0)
        lengths = (
            self.pause,
            *self.split_break,
            self.split_rest[0],
            self.piece,
            self.most_pauses + self.piece,
        )
        self.longest_pause = max(length for length in (0, *lengths) if length < OFF)
        self.longest_shift = max(
            limit for limit in (0, self.driving_window, self.rest_deadline) if limit < OFF
        )

    def rests(self, d):
        """Each rest that may begin now: its length, and whether it is reduced."""
        if any(d.work > work and -d.pauses < pause for work, pause in self.work_breaks):
            return
        kinds = [(self.rest, 0)]
        kinds += [(self.split_rest[1], 0)] * -d.rest_begun
        kinds += [(self.reduced_rest, 1)] * (d.reduced_rests < self.hours.reduced_rests)
        for length, reduced in kinds:
            if length < OFF and (self.rest_deadline == OFF or d.shift + length <= self.rest_deadline):
                yield length, reduced

    def after_pause(self, d):
        """The driver after the time off that ends now, if it is no rest.

        A completed break always restarts the count of driving, and is never the first part of a later one.
        """
        length = -d.off
        d = d._replace(
            off=0,
            rest_begun=-1 if length >= self.split_rest[0] else d.rest_begun,
            unbroken=0 if length >= self.piece else d.unbroken,
            pauses=max(-self.most_pauses, d.pauses - length // self.piece * self.piece),
        )
        if length >= self.pause or (d.break_begun and length >= self.split_break[1]):
            return d._replace(clock=0, break_begun=0)
        return d._replace(break_begun=-1) if length >= self.split_break[0] else d

    def kind_of(self, d):
        """Drivers are compared only within a kind.

        A shift that has had its extension is unlike one that may yet need it. And where a break can be split,
        a first part or more time off can complete it too early.
        """
        split = (d.break_begun, max(d.off, -self.pause)) if self.hours.split_break_minutes else None
        return d.driving > self.max_driving, split

    def passed(self, d, ticks, driving=False, working=False):
        """The driver after some time, or None if it broke a rule."""
        hours = self.hours
        clock = d.clock + ticks * (self.break_after < OFF and (driving or hours.break_clock == "elapsed"))
        standing = 0 if driving or not hours.service_counts_as_break else max(-self.pause, d.standing - ticks)
        work, drive = ticks * working, ticks * driving
        d = Driver(
            shift=min(d.shift + ticks, self.longest_shift + 1),
            driving=d.driving + drive,
            clock=0 if standing == -self.pause else min(clock, self.break_after + 1),
            break_begun=d.break_begun,
            rest_begun=d.rest_begun,
            unbroken=d.unbroken + work * (self.max_work < OFF),
            work=d.work + work * bool(self.work_breaks),
            pauses=d.pauses,
            off=0 if working else max(-self.longest_pause, d.off - ticks),
            standing=standing,
            week_driving=d.week_driving + drive * (self.weekly_driving < OFF),
            extensions=d.extensions + (driving and d.driving == self.max_driving),
            on_duty=d.on_duty + work * (self.cycle_on_duty < OFF),
            reduced_rests=d.reduced_rests,
            since_weekly=d.since_weekly,
            route=d.route,
            cost=d.cost,
        )
        extended = hours.extended_driving_minutes and d.extensions <= hours.extensions_per_week
        barred = driving and (
            d.shift > self.driving_window
            or d.clock > self.break_after
            or (d.driving > self.max_driving and not (extended and d.driving <= self.extended_driving))
            or d.week_driving > self.weekly_driving
            or d.on_duty > self.cycle_on_duty
        )
        return None if barred or d.unbroken > self.max_work or d.shift > self.rest_deadline else d


def earliest_end(network, stops, tick):
    """In seconds, or None if the route cannot be driven. Every time must be a multiple of `tick`."""
    always = [(0, OFF)]
    steps = [Step(network.loading // tick, always, "loading")] * bool(network.loading)
    for here, there in pairwise((0, *stops, 0)):
        steps += [Step(1, always, "drive")] * (int(network.time[here, there]) // tick)
        if there:
            window = int(network.opens[there]) // tick, int(network.closes[there]) // tick
            steps.append(Step(int(network.service[there]) // tick, [window], "service"))
    steps[0] = steps[0]._replace(begins_route=True)
    times = network.driver_since, int(network.opens[0]) - network.loading, int(network.closes[0])
    search = Search(network.hours, steps, tick, *(time // tick for time in times))
    return next((time * tick for time, _ in search.endings()), None)


def best_of_tour(network, kind, stops, tick):
    """The least cost of a tour's hours and nights, and its earliest end in seconds; None if it cannot be driven.

    `stops` has 0 between routes. The costs of a tick and of a night must be small whole numbers.
    """
    fleet, closes = network.fleet, min(kind.closes // tick, OFF)

    def windows(node):
        return [(opens // tick, min(last // tick, closes)) for opens, last in fleet.windows[node]]

    steps = []
    for route in (tuple(group) for served, group in groupby(stops, bool) if served):
        own = [Step(int(fleet.loading[kind.depot]) // tick, [(0, OFF)], "loading")]
        own = own if own[0].length else []
        for here, there in pairwise(kind.path(route)):
            own += [Step(1, [(0, OFF)], "drive")] * (int(network.time[here, there]) // tick)
            work = "service" if there in route else "return"
            own.append(Step(int(network.service[there]) // tick, windows(there), work))
        release = max(int(fleet.release[node]) for node in route) // tick
        both = [(max(a, c, release), min(b, d)) for a, b in own[0].windows for c, d in windows(kind.depot)]
        steps += [own[0]._replace(windows=both, begins_route=True), *own[1:]]
    times = kind.driver_since // tick, kind.opens // tick, closes
    prices = round(kind.time_cost * tick), round(kind.night_cost)
    search = Search(kind.hours, steps, tick, *times, min(kind.max_duration // tick, OFF), *prices)
    endings = list(search.endings())
    return (min(cost for _, cost in endings), endings[0][0] * tick) if endings else None


class Search:
    """Every way to do the `steps` in order. All times are in ticks.

    A driver is "working" if a step has just ended, "pausing" if off duty within a shift, and "resting" between shifts.
    """

    def __init__(self, hours, steps, tick, since, opens, closes, longest_route=OFF, wage=0, night=0):
        self.hours, self.steps, self.tick = hours, steps, tick
        self.since, self.opens, self.closes = since, opens, closes
        self.longest_route, self.wage, self.night = longest_route, wage, night
        self.rules = rules = Rules(hours, tick)
        self.shortest_rest = min(
            rules.rest, rules.reduced_rest if hours.reduced_rests else OFF, rules.split_rest[1]
        )
        self.prices_long_pauses = (wage or night) and hours.in_force
        if self.prices_long_pauses:
            rules.longest_pause = max(rules.longest_pause, self.shortest_rest)
        self.worked = hours._days_worked(since * tick) * 86_400 // tick
        self.weekly_limit = OFF if hours._weekly_rest_after is None else hours._weekly_rest_after * 60 // tick
        if self.worked + closes - since <= self.weekly_limit:
            self.weekly_limit = OFF
        self.latest = [closes]
        for step in reversed(steps):
            self.latest.insert(
                0, min(max((due for _, due in step.windows), default=-1), self.latest[0] - step.length)
            )
        self.last_chance = cache(self.last_chance)
        self.drivers = defaultdict(lambda: defaultdict(set))

    def last_chance(self, done, driven):
        """The latest time for this step, given the rests that the driving ahead calls for."""
        most = max(self.rules.max_driving, self.rules.extended_driving % OFF)
        due, ahead = self.latest[done], 0
        for count, step in enumerate(self.steps[done:], done + 1):
            driven, ahead = driven + (step.kind == "drive"), ahead + step.length
            due = min(due, self.latest[count] - ahead - max(0, driven - 1) // most * self.shortest_rest)
        return due

    def week(self, time):
        return (time * self.tick // 86_400 + DAYS.index(self.hours.start.weekday)) // 7

    def reach(self, before, time, done, mode, d):
        if d is not None and time <= self.last_chance(done, d.driving):
            d = d._replace(week_driving=0, extensions=0) if self.week(time) > self.week(before) else d
            off = d.off if self.prices_long_pauses else 0  # A longer pause may cost more, or less.
            self.drivers[time, done, mode][self.rules.kind_of(d), off].add(d)

    def endings(self):
        """The end and the cost of each legal schedule that no other beats, earliest first."""
        rules, start = self.rules, self.hours.start
        fresh = Driver(week_driving=rules.week_driving, extensions=start.extensions, since_weekly=-1)
        tired = fresh._replace(on_duty=rules.on_duty, reduced_rests=start.reduced_rests)
        if self.worked and self.weekly_limit < OFF:
            tired = tired._replace(since_weekly=self.worked + self.opens - self.since)
        self.reach(self.since, self.opens, 0, "resting", tired)
        self.reach(self.since, max(self.opens, self.since + rules.weekly_rest), 0, "resting", fresh)
        for time in range(self.opens, self.closes + 1):
            for done in range(len(self.steps) + 1):
                for mode in ("working", "pausing", "resting"):
                    for group in self.drivers.pop((time, done, mode), {}).values():
                        for d in undominated(group):
                            if done < len(self.steps):
                                self.work(time, done, mode, d)
                                self.go_off_duty(time, done, mode, d)
                            elif not self.hours.in_force or any(rules.rests(d)):
                                yield time, d.cost

    def elapsed(self, d, ticks, on_route, cost=0):
        """The driver's route, week and cost after some time. A weekly rest is drawn out until the next work."""
        route = d.route + ticks * (self.longest_route < OFF) if on_route else 0
        week = d.since_weekly + ticks * (d.since_weekly >= 0 and self.weekly_limit < OFF)
        if route > self.longest_route:
            return None
        return d._replace(route=route, since_weekly=min(week, self.weekly_limit + 1), cost=d.cost + cost)

    def work(self, time, done, mode, d):
        step, rules = self.steps[done], self.rules
        waited_for_depot = step.kind == "return" and mode != "working"
        if not any(
            time == first if waited_for_depot else first <= time <= last for first, last in step.windows
        ):
            return
        d = rules.after_pause(d) if mode == "pausing" else d
        d = d._replace(since_weekly=max(0, d.since_weekly), route=0 if step.begins_route else d.route)
        d = rules.passed(d, step.length, step.kind == "drive", True)
        d = d and self.elapsed(d, step.length, True, self.wage * step.length)
        if d and d.since_weekly <= self.weekly_limit:
            self.reach(time, time + step.length, done + 1, "working", d)

    def go_off_duty(self, time, done, mode, d):
        rules, on_route = self.rules, not self.steps[done].begins_route
        night = self.night * (on_route and self.steps[done - 1].kind != "loading")
        if mode == "resting":
            return self.reach(time, time + 1, done, mode, self.elapsed(d, 1, on_route))
        # A period as long as a rest is priced as one, whatever the rules make of it.
        length, cost = 1 - d.off, self.wage * on_route
        if self.prices_long_pauses and length >= self.shortest_rest:
            cost = night - cost * (length - 1) if length == self.shortest_rest else 0
        paused = rules.passed(d, 1)
        self.reach(time, time + 1, done, "pausing", paused and self.elapsed(paused, 1, on_route, cost))
        for least, reduced in rules.rests(d) if mode == "working" else ():
            rested = Driver(week_driving=d.week_driving, extensions=d.extensions, route=d.route, cost=d.cost)
            counts = {"on_duty": d.on_duty, "reduced_rests": d.reduced_rests + reduced}
            daily = rested._replace(**counts, since_weekly=d.since_weekly), least
            weekly = rested._replace(since_weekly=-1), max(least, rules.weekly_rest)
            for after, length in (daily, weekly):
                self.reach(time, time + length, done, "resting", self.elapsed(after, length, on_route, night))
        return None
