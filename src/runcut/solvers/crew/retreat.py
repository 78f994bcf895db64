"""When some blocks cannot be staffed: cutting them if they are ours to choose, and else leaving trips out."""

from collections.abc import Sequence
from functools import partial
from typing import TypeVar

from runcut.alns.bus.memory import Memory
from runcut.construct.bus.fleet import runnable, within_fleet
from runcut.construct.bus.given import without
from runcut.construct.bus.staffing import recut
from runcut.construct.crew.cars import unmatched
from runcut.construct.crew.drafting import realised
from runcut.construct.crew.office import Office, Roster
from runcut.construct.crew.probing import fits_one_driver, with_crew
from runcut.construct.crew.reasons import by_trip, faults, impossible, quota_name
from runcut.exact.blocks.links import Bus
from runcut.exact.crew.duty import Duty
from runcut.exact.duties.cover import Yard
from runcut.instances.duty_types import DutyType
from runcut.instances.plan import CHANGED_BLOCKS
from runcut.instances.rules import Crew
from runcut.solvers.crew.completion import LAST_FARE, first_roster, mend
from runcut.solvers.run import Run

_ROUND_SHARE = 0.2  # Of the time that is left.
_HASTY_ROUNDS = 3  # Once time is up; then whole blocks go, so that the rounds end soon.

Limits = TypeVar("Limits", Crew, DutyType)


def retreat(
    office: Office, roster: Roster, unserved: dict[int, str], may_recut: bool, run: Run[Roster]
) -> tuple[Office, Roster]:
    """A roster that is legal for other blocks. Adds the trips that those leave out to `unserved`."""
    yard, cut, late, warned = office.yard, set[int](), 0, False
    while not roster.legal:
        run.incumbent.stage = "serving what can be served"
        budget = run.budget.part(_ROUND_SHARE)
        reasons = impossible(office, roster.uncovered, budget) or faults(office, roster, budget)
        trips = by_trip(office, reasons) or for_quota(office, roster)
        stuck = {office.blocks[task] for task in reasons}
        # Once time is up, all are cut in one round, as each round may strand work in further blocks.
        wanted = range(len(office.buses)) if run.budget.expired and stuck and cut else stuck
        whole = {block for block in wanted if may_recut and not cut.issuperset(office.buses[block].trips)}
        buses = recut(yard, office.buses, whole, partial(fits_one_driver, office))
        if whole and runnable(yard.links, buses):
            if not warned and (warned := set(buses) != set(office.buses)):
                trip, why = min(trips.items())
                run.warnings.append(
                    f"{CHANGED_BLOCKS}; for trip {yard.problem.timetable.trips[trip].id}, {why}"
                )
            cut.update(trip for block in whole for trip in office.buses[block].trips)
        else:
            if (late := late + run.budget.expired) > _HASTY_ROUNDS:
                why = "time ran out before drivers were found for all of its block"
                trips = {trip: why for block in stuck for trip in office.buses[block].trips} | trips
            buses, surplus = within_fleet(yard.links, without(yard.links, office.buses, trips))
            unserved.update(trips | surplus)
            yard = for_a_part(yard)
        before, office = office, Office(yard, buses)
        good = [unmatched(yard, duty) for duty in office.taken_over(before, roster.crew)]
        kept = _whole_runs(office, cut, good)
        taken = {task for duty in kept for task in duty.tasks}
        kept += (duty for duty in good if taken.isdisjoint(duty.tasks))
        roster = first_roster(office, kept, budget)
        if not impossible(office, roster.uncovered, budget):
            side = run.aside(run.incumbent, budget, run.workers)
            roster = mend(office, roster, Memory(yard), side, fare=LAST_FARE)
    return office, roster


def for_a_part(yard: Yard) -> Yard:
    """A plan that leaves trips out is held to no least number of duties, and to no average."""

    def lifted(limits: Limits) -> Limits:
        return limits.model_copy(
            update={
                "min_duties": 0,
                "min_average_effective_minutes": 0,
                "max_average_effective_minutes": None,
            }
        )

    crew = yard.problem.crew
    return with_crew(
        yard, lifted(crew).model_copy(update={"duty_types": tuple(map(lifted, crew.duty_types))})
    )


def for_quota(office: Office, roster: Roster) -> dict[int, str]:
    """Only a plan that leaves a trip out may miss a quota, so the last trip of the shortest block goes."""
    names = " and ".join(quota_name(office.yard.problem.crew, quota) for quota in roster.unmet)
    shortest: Bus = min(office.buses, key=lambda bus: len(bus.trips))
    why = f"no duties for all the trips were found that keep to {names}, which binds only a complete plan"
    return {shortest.trips[-1]: why}


def _whole_runs(office: Office, cut: set[int], known: Sequence[Duty]) -> list[Duty]:
    """A duty for each run, from the depot and back, of the blocks that were cut. These need no relief."""
    runs = office.yard.tasks.runs(bus for bus in office.buses if cut.issuperset(bus.trips))
    ready = {duty.tasks: duty for duty in known}
    kept = [ready[tuple(run)] for run in runs if tuple(run) in ready]
    return [*kept, *realised(office, (run for run in runs if tuple(run) not in ready))]
