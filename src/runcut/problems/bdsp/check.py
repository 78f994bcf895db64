"""Replays the duties of a `bdsp` plan. Times are minutes."""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from runcut.instances.checking.claims import check_service, check_unique
from runcut.instances.checking.verdict import Findings
from runcut.instances.plan import Plan
from runcut.problems.bdsp.model import BdspProblem


class _Rest(NamedTuple):
    start: int
    end: int
    after: int  # How long into the duty it begins, less earlier splits.

    def within(self, start: int, end: int) -> int:
        return min(self.end, end) - max(self.start, start)


def replay_bdsp(problem: BdspProblem, plan: Plan, found: Findings) -> float:
    """Records the plan's breaches and returns its cost."""
    drivers = Counter(leg for duty in plan.duties for leg in duty.trips)
    check_service(plan, "leg", {leg: drivers[leg] for leg in problem.legs}, found)
    check_unique("duty", (duty.id for duty in plan.duties), found)
    _check_blocks(problem, plan, found)
    if plan.cars or any(duty.activities for duty in plan.duties):
        found.warn("plan", "its activities and cars were not checked, as a bdsp duty is judged by its legs")
    cost = 0
    for duty in plan.duties:
        where = f"duty {duty.id}"
        if not duty.trips:
            found.breach("empty", where, "it drives no leg")
        elif _are_known(problem, duty.trips, where, found):
            cost += replay_duty(problem, duty.trips, where, found)
    return float(cost)


def replay_duty(problem: BdspProblem, names: Sequence[str], where: str, found: Findings) -> int:
    legs = [problem.legs[name] for name in names]
    start = legs[0].start - problem.places[legs[0].origin].start_work
    end = legs[-1].end + problem.places[legs[-1].destination].end_work
    rests, splits, extras = list[_Rest](), 0, 0
    for (one, other), (last, leg) in zip(pairwise(names), pairwise(legs), strict=True):
        gap, distance = leg.start - last.end, problem.distances.item(last.destination, leg.origin)
        moves, changes = last.destination != leg.origin, last.tour != leg.tour
        if gap < (needed := distance if moves or changes else 0):
            message = f"it needs {needed} minutes from leg {one} to leg {other}, and has {gap}"
            found.breach("link", where, message)
        ride = distance if moves else 0
        extras += ride + 30 * changes
        if (free := gap - ride) >= 180:
            splits, extras = splits + free, extras + 180
        elif free >= 15:
            rests.append(_Rest(last.end, last.end + free, last.end - start - splits))

    valid = any(rest.end - rest.start >= 30 for rest in rests) and any(rest.after <= 360 for rest in rests)
    work = end - start - splits - (_unpaid(rests, start, end) if valid else 0)
    for rule, what, minutes, most in (
        ("duration", "lasts", end - start, 840),
        ("driving", "drives for", sum(leg.end - leg.start for leg in legs), 540),
        ("work", "works for", work, 600),
    ):
        if minutes > most:
            found.breach(rule, where, f"it {what} {minutes} minutes; the most is {most}")
    if work >= 360 and not valid:
        needs = "a rest of 30 minutes, and one that begins in its first 360"
        found.breach("rest", where, f"it works for {work} minutes, so it needs {needs}")
    if work > 540 and (rested := sum(rest.end - rest.start for rest in rests)) < 45:
        found.breach("rest", where, f"it works for {work} minutes, so it needs 45 of rest, and has {rested}")
    _check_driving_breaks(problem, names, where, found)
    return 2 * max(work, 390) + end - start + extras


def _unpaid(rests: Sequence[_Rest], start: int, end: int) -> int:
    parts = (rest.within(start + 120, end - 120) for rest in rests)
    centred = any(rest.within(start + 180, end - 180) >= 30 for rest in rests)
    return min(sum(part for part in parts if part >= 15), 90 if centred else 60)


def _check_driving_breaks(problem: BdspProblem, names: Sequence[str], where: str, found: Findings) -> None:
    stints, gaps = [[names[0]]], list[int]()
    for last, name in pairwise(names):
        gaps.append(problem.legs[name].start - problem.legs[last].end)
        if any(sum(gap >= least for gap in gaps) >= count for count, least in ((1, 30), (2, 20), (3, 15))):
            stints.append([])
            gaps.clear()
        stints[-1].append(name)
    for stint in stints:
        if (driving := sum(problem.legs[name].end - problem.legs[name].start for name in stint)) > 240:
            stretch = f"from leg {stint[0]} to leg {stint[-1]} it drives for {driving} minutes"
            found.breach("break", where, f"{stretch} with no full break; the most is 240")


def _check_blocks(problem: BdspProblem, plan: Plan, found: Findings) -> None:
    """The file gives the blocks, so a plan may leave them out, and call them what it likes."""
    check_unique("block", (block.id for block in plan.blocks), found)
    driven = {leg for duty in plan.duties for leg in duty.trips}
    tours = {frozenset(legs) for legs in problem.tours.values()}
    tours |= {legs & driven for legs in tours}
    for block in plan.blocks:
        where = f"block {block.id}"
        if _are_known(problem, block.trips, where, found) and frozenset(block.trips) not in tours:
            found.breach("blocks", where, "its legs are not those of one of the file's tours")


def _are_known(problem: BdspProblem, names: Sequence[str], where: str, found: Findings) -> bool:
    unknown = [name for name in names if name not in problem.legs]
    for name in unknown:
        found.breach("unknown_id", where, f"there is no leg {name!r}")
    return not unknown
