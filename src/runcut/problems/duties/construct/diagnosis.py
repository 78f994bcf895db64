"""Which rule keeps some work from having a driver, under the general kernel.

A rule is named if the work has a duty once that rule alone is lifted. Quotas and staff cars bind the plan as a whole,
so those are read from the schedule instead. Reasons are sentences with `{}` for the task, as in `reasons`.
"""

from collections.abc import Collection, Iterator, Sequence

from runcut.instances.timetable import clock
from runcut.problems.duties.construct.cars import by_car, car_days
from runcut.problems.duties.construct.probing import uncoverable, with_crew
from runcut.problems.duties.construct.reasons import NOT_FOUND
from runcut.problems.duties.construct.type_shares import within_shares
from runcut.problems.duties.construct.workload import Workload, detailed
from runcut.problems.duties.pricing.agreement.agreement import Agreement
from runcut.problems.duties.pricing.agreement.duty import Duty
from runcut.problems.duties.pricing.agreement.quotas import Quota
from runcut.problems.duties.pricing.cover import Schedule
from runcut.problems.duties.pricing.leg import UNSCHEDULED, Leg
from runcut.problems.transit.model.duty_types import WEEK, DutyType
from runcut.problems.transit.model.rules import Crew
from runcut.run.budget import Budget

_LIFTED = {"max_duration_minutes": WEEK, "max_without_break_minutes": None, "max_vehicle_changes": None}
# The keys of a duty type that bear only on pay or on the plan as a whole.
_NO_LIMITS = frozenset(
    {"name", "guaranteed_minutes", "short_breaks_paid", "fixed_cost", "cost_per_hour"}
    | {"overtime", "spread_premium", "night_premium"}
    | {"min_duties", "max_duties", "min_percent", "max_percent"}
    | {"min_average_effective_minutes", "max_average_effective_minutes"}
)
# Each lifted rule takes exhaustive pricing. Beyond so many tasks that takes seconds, so it keeps to the stuck blocks.
_MOST_TASKS = 200
_MOST_RULES = 3  # Named in one reason; more would not be read.


def impossible(workload: Workload, tasks: Collection[int], budget: Budget) -> dict[int, str]:
    """Those of the tasks that provably no legal duty has, whatever the cars do, each with the rule that binds."""
    if not tasks:
        return {}
    relaxed = Agreement(workload.context, workload.blocks, relaxed=True)
    stuck = uncoverable(relaxed, workload.blocks, tasks, budget) or []
    if not stuck and len(workload.blocks) <= _MOST_TASKS and not workload.car_depots:
        stuck = uncoverable(workload.agreement, workload.blocks, tasks, budget, workload.rides) or []
    causes = _causes(workload, stuck, budget) if stuck else {}
    return {task: f"no legal duty can cover {{}} on these blocks: {causes[task]}" for task in stuck}


def faults(workload: Workload, schedule: Schedule, budget: Budget) -> dict[int, str]:
    """The tasks to give up for a schedule's uncovered work and missing cars, each with the limit that binds."""
    crew, reasons = workload.context.problem.crew, {}
    full = [
        q
        for q in workload.quotas
        if q.key == "max_duties" and workload.lack(q._replace(least=q.least + 1), detailed(schedule))
    ]
    if full:
        why = "no duty is left for {}: the plan has reached " + " and ".join(
            quota_name(crew, q) for q in full
        )
        reasons = dict.fromkeys(schedule.uncovered, why)
    elif schedule.uncovered:
        tight = _tight_shares(workload, detailed(schedule))
        reasons = {
            task: NOT_FOUND + (f": {cause}" if cause else tight and f" and keep to {tight}")
            for task, cause in _causes(workload, schedule.uncovered, budget, proven=False).items()
        }
    for duty, quota in within_shares(workload, detailed(schedule))[1].items():
        why = f"no duties were found that cover {{}} and keep to {quota_name(crew, quota)}"
        reasons |= dict.fromkeys(duty.tasks, why)
    wanting = {leg: duty for duty in detailed(schedule) for leg in by_car(duty) if leg.depot == UNSCHEDULED}
    blocks = set()
    # One for each block: both drivers at a relief lack the same car.
    for leg in sorted(wanting, key=lambda leg: leg.start):
        if workload.blocks[task := _work_for(workload, leg, wanting[leg].tasks)] not in blocks:
            blocks.add(workload.blocks[task])
            reasons[task] = "no staff car is free for the driver who works {}: " + _shortage(
                workload, schedule, leg
            )
    return reasons


def _tight_shares(workload: Workload, duties: Sequence[Duty]) -> str:
    """The names of the shares that one more duty could break."""
    return " and ".join(
        quota_name(workload.context.problem.crew, quota)
        for quota in workload.type_shares
        if workload.lack(quota._replace(least=-min(quota.of(k, 0) for k in workload.types)), duties)
    )


def quota_name(crew: Crew, quota: Quota) -> str:
    """The key as the config has it, with its value."""
    owner = crew if quota.type is None else crew.duty_types[quota.type]
    where = f"crew.{quota.key}" if isinstance(owner, Crew) else f"{quota.key} of type {owner.name}"
    return f"{where} ({getattr(owner, quota.key):g})"


def for_quota(workload: Workload, schedule: Schedule) -> dict[int, str]:
    """Only a plan that leaves a trip out may miss a quota, so the last trip of the shortest block goes."""
    unmet = (quota for quota in workload.quotas if workload.lack(quota, detailed(schedule)))
    names = " and ".join(quota_name(workload.context.problem.crew, quota) for quota in unmet)
    shortest = min(workload.buses, key=lambda bus: len(bus.trips))
    why = f"no duties for all the trips were found that keep to {names}, which binds only a complete plan"
    return {shortest.trips[-1]: why}


def _work_for(workload: Workload, leg: Leg, tasks: Sequence[int]) -> int:
    """The duty's trip, or failing that its task, that is nearest in time to the leg."""
    own = [(workload.context.tasks[number], number) for number in tasks]
    return min(own, key=lambda t: (not t[0].is_trip, max(t[0].start - leg.end, leg.start - t[0].end)))[1]


def _shortage(workload: Workload, schedule: Schedule, leg: Leg) -> str:
    problem, names = workload.context.problem, workload.context.links.places.names
    ends = leg.origin, leg.destination
    depots = [k for k in workload.car_depots if problem.crew.car_trips == "free" or k in ends]
    fleets = " and ".join(f"depot {names[k]} (staff_cars: {problem.depots[k].staff_cars})" for k in depots)
    journey = f"from {names[leg.origin]} to {names[leg.destination]} at {clock(leg.start)}"
    days = car_days(workload.context, detailed(schedule)) or ()
    out = sum(_is_out(day, leg) for day in days if day[0].depot in depots)
    if out >= sum(problem.depots[k].staff_cars for k in depots):
        return f"too few staff cars at {fleets} for the journey {journey}"
    return f"none of the staff cars of {fleets} can make the journey {journey}, with drivers to take it there and back"


def _is_out(day: Sequence[Leg], leg: Leg) -> bool:
    """Whether a car is away from its depot during a leg, or during its way out or home."""
    margin = leg.end - leg.start
    leaves = [own.start for own in day if own.origin == own.depot]
    returns = [own.end for own in day if own.destination == own.depot]
    return any(a < leg.end + margin and leg.start - margin < b for a, b in zip(leaves, returns, strict=True))


def _causes(workload: Workload, stuck: Sequence[int], budget: Budget, proven: bool = True) -> dict[int, str]:
    """Lifts one rule at a time, to see under which each task has a duty. On large problems, within its block."""
    crew, blocks = workload.context.problem.crew, workload.blocks
    if len(blocks) > _MOST_TASKS or not proven:
        own = set(stuck) if not proven else {blocks[task] for task in stuck}
        blocks = {task: block for task, block in blocks.items() if (block if proven else task) in own}
    legs = [*workload.unscheduled(workload.car_legs(blocks)), *workload.rides]
    left = stuck
    if not proven:
        left = uncoverable(workload.agreement, blocks, stuck, budget, legs) or []
    found: dict[int, list[str]] = {task: [] for task in left}
    for cause, lifted in _liftings(crew):
        wanted = [task for task, causes in found.items() if len(causes) < _MOST_RULES]
        if not wanted or budget.expired:
            break
        agreement = Agreement(with_crew(workload.context, lifted), workload.blocks)
        still = uncoverable(agreement, blocks, wanted, budget, legs)
        for task in set(wanted).difference(wanted if still is None else still):
            found[task].append(cause)
    several = "no one rule is to blame; the limits of every duty type rule it out together"
    causes = {task: "; or ".join(named) or (several if proven else "") for task, named in found.items()}
    return {task: causes.get(task, "") for task in stuck}


def _liftings(crew: Crew) -> Iterator[tuple[str, Crew]]:
    """The rules without one of their limits, and what to say if that helps."""
    if "shuttle" not in crew.transport:
        ways = " or ".join(crew.transport) or "no transport"
        lifted = crew.model_copy(update={"transport": (*crew.transport, "shuttle")})
        yield f"no driver can get there and back in time with {ways} (crew.transport)", lifted
    for key in ("relief_places", "break_places", "change_bus_only_in_break", "breaks_between_trips"):
        if getattr(crew, key) != (default := Crew.model_fields[key].default):
            yield f"crew.{key} rules it out", crew.model_copy(update={key: default})
    for kind in crew.duty_types:
        if kind.split and kind.split.places is not None:
            types = (kind.model_copy(update={"split": kind.split.model_copy(update={"places": None})}),)
            yield (
                f"split.places of type {kind.name} rules it out",
                crew.model_copy(update={"duty_types": types}),
            )
    keys = [key for key in DutyType.model_fields if key not in _NO_LIMITS]
    for key in sorted(keys, key=lambda key: key == "max_duration_minutes"):
        for kind in crew.duty_types:
            free = 0 if key == "min_break_minutes" else _LIFTED.get(key, DutyType.model_fields[key].default)
            if (value := getattr(kind, key)) != free:
                shown = clock(value) if key.endswith(("_start", "_end")) else value
                limit = (
                    f" ({shown if isinstance(shown, str) else f'{shown:g}'})"
                    if isinstance(value, int | float)
                    else ""
                )
                types = (kind.model_copy(update={key: free}),)
                yield (
                    f"{key}{limit} of type {kind.name} rules it out",
                    crew.model_copy(update={"duty_types": types}),
                )
