"""A duty as the activities of its driver."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from runcut.instances.plan import DutyKind
from runcut.problems.duties.pricing.activities import Act, Mark
from runcut.problems.duties.pricing.agreement.agreement import Agreement
from runcut.problems.duties.pricing.agreement.duty import Duty
from runcut.problems.duties.pricing.leg import Leg
from runcut.problems.duties.pricing.rules import walks
from runcut.problems.duties.pricing.tasks import Task

_MARKS: tuple[Mark | None, ...] = (None, "long", "split")


def activities_of(agreement: Agreement, duty: Duty) -> list[Act]:
    return _Activities(agreement, duty).acts()


class _Activities:
    def __init__(self, agreement: Agreement, duty: Duty) -> None:
        self._agreement, self._duty = agreement, duty
        self._contract, self._pricer = agreement.contracts[duty.contract], agreement.pricers[duty.contract]
        self._places = agreement.context.links.places
        self._walks = walks(agreement.crew, self._places)

    def acts(self) -> list[Act]:
        duty, limits, tasks = self._duty, self._contract.limits, self._agreement.context.tasks
        moves = [stint if isinstance(stint, Leg) else tasks[stint] for stint in duty.stints]
        first, last = moves[0], moves[-1]
        home, journey, total = self._pricer.way(first.origin, False, duty.links[0])
        begins = first.start - total
        acts = [
            Act("wait", home, home, duty.start, begins, mark="standby"),
            Act("sign_on", home, home, begins, begins + limits["sign_on"]),
            *self._transfer(home, first.origin, begins + limits["sign_on"], first.start, journey),
            self._stint(duty.stints[0], first),
        ]
        for stint, link, (one, other) in zip(duty.stints[1:], duty.links[1:], pairwise(moves), strict=False):
            on_foot = isinstance(one, Task) and isinstance(other, Task)
            places, times = (one.destination, other.origin), (one.end, other.start)
            acts += self._transfer(*places, *times, link // 4 - 1, _MARKS[link % 4], on_foot)
            acts.append(self._stint(stint, other))
        home, journey, total = self._pricer.way(last.destination, True, duty.links[-1])
        ends = last.end + total
        acts += [
            *self._transfer(last.destination, home, last.end, ends - limits["sign_off"], journey),
            Act("sign_off", home, home, ends - limits["sign_off"], ends),
            Act("wait", home, home, ends, duty.end, mark="standby"),
        ]
        filler = ("wait", "sign_on", "sign_off")
        return [
            act
            for act in self._cut_marks(self._with_instant_breaks(acts))
            if act.start < act.end or act.kind not in filler
        ]

    def _stint(self, stint: int | Leg, move: Task | Leg) -> Act:
        kind: DutyKind = "drive"
        if isinstance(move, Leg):
            kind = "ride" if move.kind == "ride" else "car"
        elif move.standing:
            rests = (
                move.end - move.start >= self._contract.min_break and self._places.allows_break[move.origin]
            )
            kind = "break" if rests else "attend"
        return Act(kind, move.origin, move.destination, move.start, move.end, stint)

    def _transfer(
        self,
        origin: int,
        destination: int,
        start: int,
        end: int,
        journey: int,
        mark: Mark | None = None,
        may_walk: bool = False,
    ) -> Iterator[Act]:
        """Spare time goes to the last break. With none it is a wait, or makes a walk of a shuttle."""
        travel, pause = self._agreement.travel, self._contract.min_break
        breaks, shuttles = self._pricer.breaks(origin, destination, journey), self._agreement.context.shuttles
        hops = list(pairwise([origin, *breaks, destination]))
        spare = end - start - sum(int(travel[hop]) for hop in hops) - pause * len(breaks)
        for step, (here, there) in enumerate(hops):
            if here != there:
                walk = int(self._walks[here, there])
                walking = self._agreement.on_foot or (may_walk and not breaks and walk <= end - start)
                for one, other, time in [(here, there, walk)] if walking else shuttles.hops(here, there):
                    yield Act("walk" if walking else "shuttle", one, other, start, start + time)
                    start += time
            if step < len(breaks):
                is_last = step == len(breaks) - 1
                until = start + pause + spare * is_last
                yield Act("break", there, there, start, until, mark=mark if is_last else None)
                start = until
        yield Act("wait", destination, destination, start, end)

    def _with_instant_breaks(self, acts: list[Act]) -> list[Act]:
        """Where a break of no length will do, the kernel takes one before each stint."""
        contract = self._contract
        if contract.min_break or contract.max_stretch == contract.limits["max_duration"]:
            return acts
        spelled: list[Act] = []
        for act in acts:
            if act.stint is not None and self._places.allows_break[act.origin]:
                spelled.append(Act("break", act.origin, act.origin, act.start, act.start))
            spelled.append(act)
        return spelled

    def _cut_marks(self, acts: Sequence[Act]) -> Iterator[Act]:
        """A marked break is as long as the rules let it be. What is left of its time is a short break."""
        limits = self._contract.limits
        longs = sum(act.mark == "long" for act in acts)
        extra = limits.get("max_long_total", self._agreement.longest) - longs * limits.get("min_long", 0)
        for act in acts:
            length = act.end - act.start
            if act.mark in ("long", "split"):
                length = min(length, limits.get(f"max_{act.mark}", length))
            if act.mark == "long":
                length = min(length, limits["min_long"] + extra)
                extra -= length - limits["min_long"]
            yield act._replace(end=act.start + length)
            if act.start + length < act.end:
                yield act._replace(start=act.start + length, mark=None)
