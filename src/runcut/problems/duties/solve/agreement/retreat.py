"""When some blocks cannot be staffed: cutting them if they are ours to choose, and else leaving trips out."""

from collections.abc import Sequence
from functools import partial
from typing import TypeVar

from runcut.instances.plan import CHANGED_BLOCKS
from runcut.problems.blocks.construct.fleet import runnable, within_fleet
from runcut.problems.blocks.construct.given import without
from runcut.problems.blocks.pricing.links import Bus
from runcut.problems.duties.construct.agreement.cars import unmatched
from runcut.problems.duties.construct.agreement.drafting import realised
from runcut.problems.duties.construct.agreement.office import Office, Roster
from runcut.problems.duties.construct.agreement.probing import fits_one_driver, with_crew
from runcut.problems.duties.construct.agreement.reasons import by_trip, faults, impossible, quota_name
from runcut.problems.duties.construct.staffing import recut
from runcut.problems.duties.operators.memory import Memory
from runcut.problems.duties.pricing.agreement.duty import Duty
from runcut.problems.duties.pricing.cover import DutyContext
from runcut.problems.duties.solve.agreement.completion import LAST_FARE, first_roster, mend
from runcut.problems.transit.model.duty_types import DutyType
from runcut.problems.transit.model.rules import Crew
from runcut.run.run import Run

_ROUND_SHARE = 0.2  # Of the time that is left.
_HASTY_ROUNDS = 3  # Once time is up; then whole blocks go, so that the rounds end soon.

Limits = TypeVar("Limits", Crew, DutyType)


def retreat(
    office: Office, roster: Roster, unserved: dict[int, str], may_recut: bool, run: Run[Roster]
) -> tuple[Office, Roster]:
    """A roster that is legal for other blocks. Adds the trips that those leave out to `unserved`."""
    context, cut, late, warned = office.context, set[int](), 0, False
    while not roster.legal:
        run.incumbent.stage = "serving what can be served"
        budget = run.budget.part(_ROUND_SHARE)
        reasons = impossible(office, roster.uncovered, budget) or faults(office, roster, budget)
        trips = by_trip(office, reasons) or for_quota(office, roster)
        stuck = {office.blocks[task] for task in reasons}
        # Once time is up, all are cut in one round, as each round may strand work in further blocks.
        wanted = range(len(office.buses)) if run.budget.expired and stuck and cut else stuck
        whole = {block for block in wanted if may_recut and not cut.issuperset(office.buses[block].trips)}
        buses = recut(context, office.buses, whole, partial(fits_one_driver, office))
        if whole and runnable(context.links, buses):
            if not warned and (warned := set(buses) != set(office.buses)):
                trip, why = min(trips.items())
                run.warnings.append(
                    f"{CHANGED_BLOCKS}; for trip {context.problem.timetable.trips[trip].id}, {why}"
                )
            cut.update(trip for block in whole for trip in office.buses[block].trips)
        else:
            if (late := late + run.budget.expired) > _HASTY_ROUNDS:
                why = "time ran out before drivers were found for all of its block"
                trips = {trip: why for block in stuck for trip in office.buses[block].trips} | trips
            buses, surplus = within_fleet(context.links, without(context.links, office.buses, trips))
            unserved.update(trips | surplus)
            context = for_a_part(context)
        before, office = office, Office(context, buses)
        good = [unmatched(context, duty) for duty in office.taken_over(before, roster.crew)]
        kept = _whole_runs(office, cut, good)
        taken = {task for duty in kept for task in duty.tasks}
        kept += (duty for duty in good if taken.isdisjoint(duty.tasks))
        roster = first_roster(office, kept, budget)
        if not impossible(office, roster.uncovered, budget):
            side = run.aside(run.incumbent, budget, run.workers)
            roster = mend(office, roster, Memory(context), side, fare=LAST_FARE)
    return office, roster


def for_a_part(context: DutyContext) -> DutyContext:
    """A plan that leaves trips out is held to no least number of duties, and to no average."""

    def lifted(limits: Limits) -> Limits:
        return limits.model_copy(
            update={
                "min_duties": 0,
                "min_average_effective_minutes": 0,
                "max_average_effective_minutes": None,
            }
        )

    crew = context.problem.crew
    return with_crew(
        context, lifted(crew).model_copy(update={"duty_types": tuple(map(lifted, crew.duty_types))})
    )


def for_quota(office: Office, roster: Roster) -> dict[int, str]:
    """Only a plan that leaves a trip out may miss a quota, so the last trip of the shortest block goes."""
    names = " and ".join(quota_name(office.context.problem.crew, quota) for quota in roster.unmet)
    shortest: Bus = min(office.buses, key=lambda bus: len(bus.trips))
    why = f"no duties for all the trips were found that keep to {names}, which binds only a complete plan"
    return {shortest.trips[-1]: why}


def _whole_runs(office: Office, cut: set[int], known: Sequence[Duty]) -> list[Duty]:
    """A duty for each run, from the depot and back, of the blocks that were cut. These need no relief."""
    runs = office.context.tasks.runs(bus for bus in office.buses if cut.issuperset(bus.trips))
    ready = {duty.tasks: duty for duty in known}
    kept = [ready[tuple(run)] for run in runs if tuple(run) in ready]
    return [*kept, *realised(office, (run for run in runs if tuple(run) not in ready))]
