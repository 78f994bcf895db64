"""A duty of the agreement kernel as the activities of its driver.

The kernel chooses the stints, and the journey and the mark of each gap. This module gives every break and wait its
time, so that the duty keeps the rules and has the unpaid time that it was priced with. Times are in seconds.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from runcut.instances.plan import DutyKind
from runcut.problems.duties.pricing.activities import Act, Mark
from runcut.problems.duties.pricing.agreement.agreement import Agreement
from runcut.problems.duties.pricing.agreement.duty import Duty
from runcut.problems.duties.pricing.agreement.marked_breaks import MarkedBreaks
from runcut.problems.duties.pricing.leg import Leg
from runcut.problems.duties.pricing.tasks import Task

_MARKS: tuple[Mark | None, ...] = (None, "long", "split")
_NO_BREAK = -1  # In place of a journey's index.


def activities_of(agreement: Agreement, duty: Duty) -> list[Act]:
    """All that the driver does, with no gap in time or place."""
    return _Activities(agreement, duty).acts()


def unpaid_night(agreement: Agreement, duty: Duty) -> int:
    """The night time in the unpaid breaks of a duty's activities."""
    contract, acts = agreement.contracts[duty.contract], activities_of(agreement, duty)
    night, limits = agreement.pay.types[contract.type].night, contract.limits
    on_bus = [k for k, act in enumerate(acts) if isinstance(act.stint, int)]
    return sum(
        night.within(act.start, act.end)
        for act in acts[on_bus[0] : on_bus[-1]]
        if act.kind == "break" and act.stint is None
        if not limits["shorts_paid"]
        or act.mark == "split"
        or (act.mark == "long" and not limits["longs_paid"])
    )


class _Activities:
    def __init__(self, agreement: Agreement, duty: Duty) -> None:
        self._agreement, self._duty = agreement, duty
        self._contract, self._pricer = agreement.contracts[duty.contract], agreement.pricers[duty.contract]
        self._limits, self._places = self._contract.limits, agreement.context.links.places
        self._night = agreement.pay.types[self._contract.type].night
        tasks = agreement.context.tasks
        self._moves = [stint if isinstance(stint, Leg) else tasks[stint] for stint in duty.stints]
        # The stints that may be a break, or have one just before them.
        self._may_break = range(len(self._moves))
        if agreement.crew.breaks_between_trips:
            trips = [k for k, move in enumerate(self._moves) if isinstance(move, Task) and move.is_trip]
            self._may_break = range(trips[0] + 1, trips[-1] + 1) if trips else range(0)

    def acts(self) -> list[Act]:
        acts = list(self._opening())
        for k in range(1, len(self._moves)):
            acts += self._gap_and_stint(k)
        acts += self._closing()
        acts = [act for act in acts if act.start < act.end or act.kind not in ("wait", "sign_on", "sign_off")]
        return MarkedBreaks(self._contract, self._places.allows_break, self._night).cut(acts)

    def _opening(self) -> Iterator[Act]:
        """Up to the end of the first stint."""
        first, sign_on = self._moves[0], self._limits["sign_on"]
        home, journey, total, saves_pull_out = self._pricer.depot_transfer(
            first.origin, False, self._duty.links[0]
        )
        arrives = first.start - (0 if saves_pull_out else self._wait_before(first))
        begins = arrives - total
        yield Act("wait", home, home, self._duty.start, begins, mark="standby")
        yield Act("sign_on", home, home, begins, begins + sign_on)
        yield from self._transfer(home, first.origin, begins + sign_on, arrives, journey)
        yield from self._stint(0, arrives)

    def _gap_and_stint(self, k: int) -> Iterator[Act]:
        last, move = self._moves[k - 1], self._moves[k]
        journey, mark = divmod(self._duty.links[k], 4)
        # The kernel takes breaks as if another trip were to come. After the last one, they are waits.
        journey = journey - 1 if k in self._may_break else _NO_BREAK
        arrives = move.start - self._wait_before(move)
        may_walk = isinstance(last, Task) and isinstance(move, Task)
        yield from self._transfer(last.destination, move.origin, last.end, arrives, journey, mark, may_walk)
        yield from self._stint(k, arrives)

    def _closing(self) -> Iterator[Act]:
        last = self._moves[-1]
        home, journey, total, _ = self._pricer.depot_transfer(last.destination, True, self._duty.links[-1])
        ends = last.end + total
        signs_off = ends - self._limits["sign_off"]
        yield from self._transfer(last.destination, home, last.end, signs_off, journey)
        yield Act("sign_off", home, home, signs_off, ends)
        yield Act("wait", home, home, ends, self._duty.end, mark="standby")

    def _wait_before(self, move: Task | Leg) -> int:
        return self._limits["pull_out"] if isinstance(move, Task) and move.is_pull_out else 0

    def _stint(self, k: int, arrives: int) -> Iterator[Act]:
        """From the time at which the driver `arrives` at its origin."""
        move, contract = self._moves[k], self._contract
        may_break = k in self._may_break and self._places.allows_break[move.origin]
        yield Act("wait", move.origin, move.origin, arrives, move.start)
        # Where a break of no length will do, the kernel takes one before each stint.
        needs_breaks = contract.max_stretch < self._limits["max_duration"]
        if may_break and needs_breaks and not contract.min_break and not self._wait_before(move):
            yield Act("break", move.origin, move.origin, move.start, move.start)
        kind: DutyKind = "drive"
        if isinstance(move, Leg):
            kind = "ride" if move.kind == "ride" else "car"
        elif move.standing:
            kind = "break" if may_break and move.end - move.start >= contract.min_break else "attend"
        yield Act(kind, move.origin, move.destination, move.start, move.end, self._duty.stints[k])

    def _transfer(
        self,
        origin: int,
        destination: int,
        start: int,
        end: int,
        journey: int,
        mark: int = 0,
        may_walk: bool = False,
    ) -> Iterator[Act]:
        """Spare time goes to a break. With none it is a wait, or makes a walk of a shuttle."""
        agreement = self._agreement
        breaks, marked = self._pricer.breaks(origin, destination, journey, mark)
        hops = list(pairwise([origin, *breaks, destination]))
        travel = [int(agreement.travel[hop]) for hop in hops]
        lengths = self._break_lengths(breaks, marked, travel, start, end)
        for step, (here, there) in enumerate(hops):
            if here != there:
                walk = int(agreement.walks[here, there])
                walking = agreement.on_foot or (may_walk and not breaks and walk <= end - start)
                for one, other, time in (
                    [(here, there, walk)] if walking else agreement.context.shuttles.hops(here, there)
                ):
                    yield Act("walk" if walking else "shuttle", one, other, start, start + time)
                    start += time
            if step < len(breaks):
                yield Act(
                    "break", there, there, start, start + lengths[step], mark=_MARKS[mark * (step == marked)]
                )
                start += lengths[step]
        yield Act("wait", destination, destination, start, end)

    def _break_lengths(
        self, breaks: Sequence[int], marked: int, travel: Sequence[int], start: int, end: int
    ) -> list[int]:
        """The marked break has the spare time, as far as it can rest there. Another break has what is left."""
        lengths = [self._contract.min_break] * len(breaks)
        spare = end - start - sum(travel) - sum(lengths)
        if marked >= 0:
            lengths[marked] += spare
            spare = 0
            if len(breaks) > 1 and not self._places.allows_break[breaks[marked]]:
                spare = max(0, lengths[marked] - self._limits.get("max_split", lengths[marked]))
                lengths[marked] -= spare

        def unpaid_at_night(lengths: Sequence[int]) -> int:
            now, total = start, 0
            for step, length in enumerate(lengths):
                now += travel[step] + length
                if step == marked or not self._limits["shorts_paid"]:
                    total += self._night.within(now - length, now)
            return total

        others = (step for step in reversed(range(len(breaks))) if step != marked)
        options = [[length + spare * (k == step) for k, length in enumerate(lengths)] for step in others]
        return max(options, key=unpaid_at_night, default=lengths)
