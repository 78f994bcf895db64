"""Checks one duty against the limits that its type sets, as docs/rules.md states them.

Each breach is recorded under the config key of the limit, such as `max_piece_minutes`. A plan's times are whole
seconds and a type's limits are minutes; a limit is turned into seconds where it is compared, and is not rounded.
"""

from collections.abc import Mapping
from itertools import pairwise

from runcut.instances.checking.verdict import Findings
from runcut.instances.timetable import Trip, clock
from runcut.problems.blocks.check.reading import minutes, span
from runcut.problems.duties.check.shape import WITH_BUS, Shape, breaks_in, is_marked_break, pull_outs
from runcut.problems.transit.model.duty_types import DutyType
from runcut.problems.transit.model.places import Places
from runcut.problems.transit.model.problem import BusProblem
from runcut.problems.transit.model.rules import seconds


def check_agreement(
    problem: BusProblem,
    kind: DutyType,
    trips: Mapping[str, Trip],
    shape: Shape,
    effective: int,
    where: str,
    found: Findings,
) -> None:
    """Records each limit of `kind` that the duty breaks.

    `trips` are by id, `effective` is the duty's effective time, and `where` names the duty.
    """
    duty = _Limits(kind, shape, where, found)
    duty.length(effective)
    duty.windows()
    duty.signing()
    duty.breaks(trips)
    duty.long_breaks()
    duty.split()
    duty.pieces()
    duty.changes()
    duty.driving()
    duty.gaps()
    duty.pull_outs(len(problem.depots))
    duty.split_places(problem._places)


class _Limits:
    """One method for each group of limits. Each measures the duty, and leaves the comparison to `_time` or `_count`."""

    def __init__(self, kind: DutyType, shape: Shape, where: str, found: Findings) -> None:
        self.kind, self.shape, self.where, self.found = kind, shape, where, found

    def length(self, effective: int) -> None:
        """The duration, the effective time, and the share of that time that breaks must take."""
        kind, shape = self.kind, self.shape
        duration = shape.end - shape.start
        lasts = f"it lasts {minutes(duration)}, {span(shape.start, shape.end)}"
        self._time(
            "{}_duration_minutes", lasts, duration, kind.min_duration_minutes, kind.max_duration_minutes
        )
        works = f"its effective time is {minutes(effective)}"
        self._time("{}_effective_minutes", works, effective, 0, kind.max_effective_minutes)
        rest = sum(step.seconds for part in (*shape.pieces, *shape.gaps) for step in breaks_in(part))
        if 100 * rest < kind.min_break_percent * effective - 1e-6:
            share = f"{100 * rest / effective:.2f}% of its effective time"
            message = f"its breaks take {minutes(rest)}, {share}; the least is {kind.min_break_percent:g}%"
            self._breach("min_break_percent", message)

    def windows(self) -> None:
        """The times of day between which the duty starts, and between which it ends."""
        kind = self.kind
        for side, time, earliest, latest in (
            ("start", self.shape.start, kind.earliest_start, kind.latest_start),
            ("end", self.shape.end, kind.earliest_end, kind.latest_end),
        ):
            if earliest is not None and time < earliest:
                self._breach(f"earliest_{side}", f"it {side}s at {clock(time)}, before {clock(earliest)}")
            if latest is not None and time > latest:
                self._breach(f"latest_{side}", f"it {side}s at {clock(time)}, after {clock(latest)}")

    def signing(self) -> None:
        """Standby apart, the duty opens with its sign-on and closes with its sign-off."""
        active = self.shape.active
        for what, side, steps, least in (
            ("sign_on", "start", active[:1], self.kind.sign_on_minutes),
            ("sign_off", "end", active[-1:], self.kind.sign_off_minutes),
        ):
            if steps and steps[0].activity.kind == what:
                lasts = f"{steps[0]} lasts {minutes(steps[0].seconds)}"
                self._time(f"{what}_minutes", lasts, steps[0].seconds, least, None)
            elif least:
                self._breach(
                    f"{what}_minutes", f"it should {side} with a {what} of {minutes(seconds(least))}"
                )

    def breaks(self, trips: Mapping[str, Trip]) -> None:
        """The length of each break, and of each stretch of time without one. Standby is part of no stretch."""
        active = self.shape.active
        if not active:
            return
        least, most, why = self._break_limits(trips)
        start, stretches = active[0].start, []
        for number, step in enumerate(active):
            if step.activity.kind != "break":
                continue
            # What is left of a gap beside a long or split break may be shorter than a break.
            neighbours = active[max(number - 1, 0) : number + 2]
            unmarked = step.activity.block is None and step.activity.mark is None
            if step.seconds < seconds(least) and not (unmarked and any(map(is_marked_break, neighbours))):
                lasts = f"{step} lasts {minutes(step.seconds)}{why}"
                self._time("min_break_minutes", lasts, step.seconds, least, None)
            else:
                stretches.append((start, step.start))
                start = step.end
        for since, until in (*stretches, (start, active[-1].end)):
            message = f"it has no break for {minutes(until - since)}, {span(since, until)}{why}"
            self._time("max_without_break_minutes", message, max(until - since, 0), 0, most)

    def _break_limits(self, trips: Mapping[str, Trip]) -> tuple[float, float | None, str]:
        """The shortest break, the longest stretch, and what makes them differ from the type's."""
        least, most = self.kind.min_break_minutes, self.kind.max_without_break_minutes
        if (special := self.kind.long_trips) is not None:
            for step in self.shape.steps:
                trip = trips.get(step.activity.trip or "") if step.activity.kind == "drive" else None
                if trip is not None and trip.km > special.over_km:
                    return (
                        least if special.min_break_minutes is None else special.min_break_minutes,
                        special.max_without_break_minutes or most,
                        f", in a duty with the long trip {trip.id}",
                    )
        return least, most, ""

    def long_breaks(self) -> None:
        """The length of each break that is marked long, their number and their total."""
        rules, taken = self.kind.long_breaks, breaks_in(self.shape.steps, "long")
        if rules is None:
            for step in taken:
                self._breach(
                    "long_breaks", f"{step} is marked long, and type {self.kind.name} has no long breaks"
                )
            return
        for step in taken:
            lasts = f"the long {step} lasts {minutes(step.seconds)}"
            self._time("long_breaks.{}_minutes", lasts, step.seconds, rules.min_minutes, rules.max_minutes)
        self._count("long_breaks.{}_count", "long breaks", len(taken), rules.min_count, rules.max_count)
        total = sum(step.seconds for step in taken)
        take = f"its long breaks take {minutes(total)}"
        self._time(
            "long_breaks.{}_total_minutes", take, total, rules.min_total_minutes, rules.max_total_minutes
        )

    def split(self) -> None:
        """A type with `split` has exactly one split break, and any other type has none."""
        rules, taken = self.kind.split, breaks_in(self.shape.steps, "split")
        if len(taken) != (due := int(rules is not None)):
            self._breach("split", f"its split breaks number {len(taken)}; type {self.kind.name} has {due}")
        if rules is not None:
            for step in taken:
                lasts = f"the split {step} lasts {minutes(step.seconds)}"
                self._time("split.{}_minutes", lasts, step.seconds, rules.min_minutes, rules.max_minutes)

    def pieces(self) -> None:
        """The number of pieces, and the length of each piece and portion. A lone portion may be short."""
        kind, pieces, portions = self.kind, self.shape.pieces, self.shape.portions()
        self._count("{}_pieces", "pieces of work", len(pieces), kind.min_pieces, kind.max_pieces)
        for start, end in ((piece[0].start, piece[-1].end) for piece in pieces):
            lasts = f"its piece of work {span(start, end)} lasts {minutes(end - start)}"
            self._time("{}_piece_minutes", lasts, end - start, kind.min_piece_minutes, kind.max_piece_minutes)
        least = kind.min_portion_minutes if len(portions) > 1 else 0
        for start, end in portions:
            lasts = f"its portion {span(start, end)} lasts {minutes(end - start)}"
            self._time("{}_portion_minutes", lasts, end - start, least, kind.max_portion_minutes)

    def changes(self) -> None:
        """The number of vehicle changes. Leaving a bus and coming back to it is none."""
        most = self.kind.max_vehicle_changes
        work = [s for s in self.shape.steps if s.activity.kind in WITH_BUS and s.activity.block is not None]
        changes = [step for before, step in pairwise(work) if step.activity.block != before.activity.block]
        if most is not None and len(changes) > most:
            when = ", ".join(f"to block {step.activity.block} at {clock(step.start)}" for step in changes)
            message = f"it changes vehicle {when}: {len(changes)} in all; the most is {most}"
            self._breach("max_vehicle_changes", message)

    def driving(self) -> None:
        """The time in trips and deadheads."""
        time = sum(step.seconds for step in self.shape.steps if step.activity.kind == "drive")
        self._time(
            "max_driving_minutes", f"it drives for {minutes(time)}", time, 0, self.kind.max_driving_minutes
        )

    def gaps(self) -> None:
        """The time from each piece of work to the next, whatever fills it."""
        for before, piece in pairwise(self.shape.pieces):
            start, end = before[-1].end, piece[0].start
            lasts = f"its gap between pieces of work {span(start, end)} lasts {minutes(end - start)}"
            self._time("max_gap_minutes", lasts, end - start, 0, self.kind.max_gap_minutes)

    def pull_outs(self, depots: int) -> None:
        """The time on duty in the depot before each pull-out."""
        for step, waited in pull_outs(self.shape, depots, signs_on=self.kind.sign_on_minutes > 0):
            fact = f"the pull-out, {step} follows a wait of {minutes(waited)}"
            self._time("pull_out_minutes", fact, waited, self.kind.pull_out_minutes, None)

    def split_places(self, places: Places) -> None:
        """Where the split break is taken, if the type lists places of its own."""
        if self.kind.split is None or self.kind.split.places is None:
            return
        for step in breaks_in(self.shape.steps, "split"):
            if not places.allows_split[self.kind.name][step.origin]:
                self._breach("split.places", f"the split {step} is at none of its type's split.places")

    def _time(self, rule: str, fact: str, time: int, least: float, most: float | None) -> None:
        """`time` is in seconds and the limits in minutes. In `rule`, `{}` stands for min or max."""
        if least and time < seconds(least):
            self._breach(rule.format("min"), f"{fact}; the least is {minutes(seconds(least))}")
        if most is not None and time > seconds(most):
            self._breach(rule.format("max"), f"{fact}; the most is {minutes(seconds(most))}")

    def _count(self, rule: str, what: str, count: int, least: int, most: int | None) -> None:
        if count < least:
            self._breach(rule.format("min"), f"its {what} number {count}; the least is {least}")
        if most is not None and count > most:
            self._breach(rule.format("max"), f"its {what} number {count}; the most is {most}")

    def _breach(self, rule: str, message: str) -> None:
        self.found.breach(rule, self.where, message)
