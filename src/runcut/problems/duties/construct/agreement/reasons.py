"""Which limit keeps some work from having a driver."""

from collections.abc import Collection, Iterator, Mapping, Sequence

from runcut.instances.timetable import clock
from runcut.problems.duties.construct.agreement.cars import by_car, car_days
from runcut.problems.duties.construct.agreement.office import Office, Roster
from runcut.problems.duties.construct.agreement.probing import uncoverable, with_crew
from runcut.problems.duties.pricing.agreement.agreement import Agreement
from runcut.problems.duties.pricing.agreement.duty import UNSCHEDULED, Leg
from runcut.problems.duties.pricing.agreement.quotas import Quota
from runcut.problems.duties.pricing.tasks import NO_TRIP
from runcut.problems.transit.model.duty_types import WEEK, DutyType
from runcut.problems.transit.model.rules import Crew
from runcut.run.budget import Budget

_LIFTED = {"max_duration_minutes": WEEK, "max_without_break_minutes": None, "max_vehicle_changes": None}
_NO_LIMITS = ("name", "guaranteed_minutes", "short_breaks_paid", "min_duties", "max_duties")
_MOST_TASKS, _MOST_RULES = 200, 3


def impossible(office: Office, tasks: Collection[int], budget: Budget) -> dict[int, str]:
    """Those of the tasks that provably no legal duty has, whatever the cars do, each with the rule that binds."""
    if not tasks:
        return {}
    relaxed = Agreement(office.context, office.blocks, relaxed=True)
    stuck = uncoverable(relaxed, office.blocks, tasks, budget) or []
    if not stuck and len(office.blocks) <= _MOST_TASKS and not office.car_depots:
        stuck = uncoverable(office.agreement, office.blocks, tasks, budget, office.rides) or []
    causes = _causes(office, stuck, budget) if stuck else {}
    return {task: f"no legal duty can cover {{}} on these blocks: {causes[task]}" for task in stuck}


def faults(office: Office, roster: Roster, budget: Budget) -> dict[int, str]:
    """The tasks to give up for a roster's uncovered work and missing cars, each with the limit that binds."""
    crew, reasons = office.context.problem.crew, {}
    full = [
        q
        for q in office.quotas
        if q.key == "max_duties" and office.lack(q._replace(least=q.least + 1), roster.crew)
    ]
    if full:
        why = "no duty is left for {}: the plan has reached " + " and ".join(
            quota_name(crew, q) for q in full
        )
        reasons = dict.fromkeys(roster.uncovered, why)
    elif roster.uncovered:
        reasons = {
            task: "no duties were found that cover {} together with the rest of the work"
            + (cause and f": {cause}")
            for task, cause in _causes(office, roster.uncovered, budget, proven=False).items()
        }
    wanting = {leg: duty for duty in roster.crew for leg in by_car(duty) if leg.depot == UNSCHEDULED}
    blocks = set()
    # One for each block: both drivers at a relief lack the same car.
    for leg in sorted(wanting, key=lambda leg: leg.start):
        if office.blocks[task := _work_for(office, leg, wanting[leg].tasks)] not in blocks:
            blocks.add(office.blocks[task])
            reasons[task] = "no staff car is free for the driver who works {}: " + _shortage(
                office, roster, leg
            )
    return reasons


def quota_name(crew: Crew, quota: Quota) -> str:
    owner = crew if quota.type is None else crew.duty_types[quota.type]
    where = f"crew.{quota.key}" if isinstance(owner, Crew) else f"{quota.key} of type {owner.name}"
    return f"{where} ({getattr(owner, quota.key):g})"


def by_trip(office: Office, reasons: Mapping[int, str]) -> dict[int, str]:
    """The trips to leave out for these tasks. Leaving a trip out takes its deadheads and layovers with it."""
    tasks, trips = office.context.tasks, {}
    with_trips = {office.blocks[number] for number in reasons if tasks[number].is_trip}
    for number, reason in reasons.items():
        task = tasks[number]
        if task.is_trip or office.blocks[number] not in with_trips:
            what = "it" if task.is_trip else "its layover" if task.standing else "its deadhead"
            when = f"{what} ({clock(task.start)} to {clock(task.end)})"
            trips[task.before if task.after == NO_TRIP else task.after] = reason.replace("{}", when, 1)
    return trips


def _work_for(office: Office, leg: Leg, tasks: Sequence[int]) -> int:
    """The duty's trip, or failing that its task, that is nearest in time to the leg."""
    own = [(office.context.tasks[number], number) for number in tasks]
    return min(own, key=lambda t: (not t[0].is_trip, max(t[0].start - leg.end, leg.start - t[0].end)))[1]


def _shortage(office: Office, roster: Roster, leg: Leg) -> str:
    problem, names = office.context.problem, office.context.links.places.names
    ends = leg.origin, leg.destination
    depots = [k for k in office.car_depots if problem.crew.car_trips == "free" or k in ends]
    fleets = " and ".join(f"depot {names[k]} (staff_cars: {problem.depots[k].staff_cars})" for k in depots)
    journey = f"from {names[leg.origin]} to {names[leg.destination]} at {clock(leg.start)}"
    days = car_days(office.context, roster.crew) or ()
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


def _causes(office: Office, stuck: Sequence[int], budget: Budget, proven: bool = True) -> dict[int, str]:
    """Lifts one rule at a time, to see under which each task has a duty. On large problems, within its block."""
    crew, blocks = office.context.problem.crew, office.blocks
    if len(blocks) > _MOST_TASKS or not proven:
        own = set(stuck) if not proven else {blocks[task] for task in stuck}
        blocks = {task: block for task, block in blocks.items() if (block if proven else task) in own}
    legs = [*office.taxis(office.car_legs(blocks)), *office.rides]
    left = stuck
    if not proven:
        left = uncoverable(office.agreement, blocks, stuck, budget, legs) or []
    found: dict[int, list[str]] = {task: [] for task in left}
    for cause, lifted in _liftings(crew):
        wanted = [task for task, causes in found.items() if len(causes) < _MOST_RULES]
        if not wanted or budget.expired:
            break
        agreement = Agreement(with_crew(office.context, lifted), office.blocks)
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
    for key in ("relief_places", "break_places", "change_bus_only_in_break"):
        if getattr(crew, key) != (default := Crew.model_fields[key].default):
            yield f"crew.{key} rules it out", crew.model_copy(update={key: default})
    keys = [key for key in DutyType.model_fields if key not in _NO_LIMITS and "average" not in key]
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
