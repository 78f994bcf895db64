"""The earliest end of a truck route, by trying work and time off at every tick of a grid.

The on-duty cycle never rolls over here, so it is exact only for horizons within `cycle_days`.
"""

from collections import defaultdict, namedtuple
from functools import cache
from itertools import pairwise

DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
OFF = 4000  # A limit, in ticks, that does not apply.

# Less is better in every field, so time off is negative. But see `Rules.kind_of`.
Driver = namedtuple(
    "Driver",
    "shift driving clock break_begun rest_begun unbroken work pauses off standing "
    "week_driving extensions on_duty reduced_rests",
    defaults=[0] * 14,
)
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
            elif name.endswith("_minutes") and (
                hours.max_work_minutes or hours.work_breaks or "piece" not in name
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
    rules, start = Rules(network.hours, tick), network.hours.start
    steps = []  # Each tick of driving and each service: its length, window, and whether it is driving.
    if network.loading:
        steps.append((network.loading // tick, 0, OFF, False))
    for here, there in pairwise((0, *stops, 0)):
        steps += [(1, 0, OFF, True)] * (int(network.time[here, there]) // tick)
        if there:
            times = network.service, network.opens, network.closes
            steps.append((*(int(values[there]) // tick for values in times), False))
    since = network.driver_since // tick
    opens, closes = (int(network.opens[0]) - network.loading) // tick, int(network.closes[0]) // tick
    latest = [closes]
    for length, _, due, _ in reversed(steps):
        latest.insert(0, min(due, latest[0] - length))

    most = max(rules.max_driving, rules.extended_driving % OFF)
    shortest_rest = min(rules.rest, rules.reduced_rest, rules.split_rest[1])

    @cache
    def last_chance(done, driven):
        """The latest time for this step, given the rests that the driving ahead calls for."""
        due, ahead = latest[done], 0
        for step, (length, _, _, driving) in enumerate(steps[done:], done + 1):
            driven, ahead = driven + driving, ahead + length
            due = min(due, latest[step] - ahead - max(0, driven - 1) // most * shortest_rest)
        return due

    def week(time):
        return (time * tick // 86_400 + DAYS.index(start.weekday)) // 7

    drivers = defaultdict(lambda: defaultdict(set))

    def reach(before, time, done, mode, d):
        if d is not None and time <= last_chance(done, d.driving):
            d = d._replace(week_driving=0, extensions=0) if week(time) > week(before) else d
            drivers[time, done, mode][rules.kind_of(d)].add(d)

    fresh = Driver(week_driving=rules.week_driving, extensions=start.extensions)
    reach(
        since, opens, 0, "resting", fresh._replace(on_duty=rules.on_duty, reduced_rests=start.reduced_rests)
    )
    reach(since, max(opens, since + rules.weekly_rest), 0, "resting", fresh)
    for time in range(opens, closes + 1):
        for done in range(len(steps) + 1):
            for mode in ("working", "pausing", "resting"):
                groups = drivers.pop((time, done, mode), {}).values()
                for d in (d for group in groups for d in undominated(group)):
                    if done == len(steps):
                        if not network.hours.in_force or any(rules.rests(d)):
                            return time * tick
                        continue
                    length, ready, _, driving = steps[done]
                    if time >= ready:
                        read = rules.after_pause(d) if mode == "pausing" else d
                        reach(
                            time,
                            time + length,
                            done + 1,
                            "working",
                            rules.passed(read, length, driving, True),
                        )
                    if mode == "resting":
                        reach(time, time + 1, done, mode, d)
                    else:
                        reach(time, time + 1, done, "pausing", rules.passed(d, 1))
                    for length, reduced in rules.rests(d) if mode == "working" else ():
                        rested = Driver(week_driving=d.week_driving, extensions=d.extensions)
                        counted = rested._replace(on_duty=d.on_duty, reduced_rests=d.reduced_rests + reduced)
                        reach(time, time + length, done, "resting", counted)
                        reach(time, time + max(length, rules.weekly_rest), done, "resting", rested)
    return None
