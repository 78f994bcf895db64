"""The strategy for a district: a greedy plan, then fewer buses, then less distance, with the bounds beside them."""

from functools import partial
from random import Random

from runcut.alns.workers import improve
from runcut.construct.serving import Completeness, stamped
from runcut.instances.errors import InputError
from runcut.instances.plan import Plan
from runcut.problems.school.construct.scheduler import Scheduled, Scheduler
from runcut.problems.school.model.days import read_days, write_days
from runcut.problems.school.model.problem import SchoolProblem
from runcut.problems.school.operators.district import DistrictOperators
from runcut.problems.school.solve.district_bounds import DistrictBounds
from runcut.problems.school.solve.fewer_buses import save_buses
from runcut.run.run import Run

# Shares of the time that is left. They were chosen by trial on the public districts.
_FEWER_BUSES_SHARE = 0.75  # For saving buses; the rest is for distance.
_BOUND_SHARES = {  # For the bound on buses, by whether the run is `certify` and has several workers.
    (False, False): 0.2,
    (False, True): 0.5,
    (True, False): 0.5,
    (True, True): 0.75,
}


def solve_district(problem: SchoolProblem, run: Run[Scheduled]) -> Plan:
    """The best plan for a district that the `run`'s limits allow, with its status and bounds."""
    scheduler = Scheduler(problem._district, () if run.start is None else read_days(problem, run.start))
    return search_district(problem, run, scheduler, first_schedule(scheduler, run))


def first_schedule(scheduler: Scheduler, run: Run[Scheduled]) -> Scheduled:
    """The scheduler's start plan, or none, completed by greedy insertion. It may overrun the time limit a little."""
    run.incumbent.stage = "choosing stops"
    first = scheduler.first(Random(f"{run.seed}/start"), run.budget.with_grace())
    if first is None:
        raise InputError("lock: the locked routes cannot all be run by the buses that there are")
    return first


def search_district(
    problem: SchoolProblem, run: Run[Scheduled], scheduler: Scheduler, first: Scheduled
) -> Plan:
    """Improves the `first` plan of the `scheduler`, and bounds it unless routes are locked."""
    district, incumbent = problem._district, run.incumbent
    bounds = DistrictBounds(problem, run)

    def write(best: Scheduled) -> Plan:
        return write_days(problem, scheduler.days(best.schedule), bounds.buses or None)

    run.warnings += problem.warnings
    run.write = write
    incumbent.offer(first)
    if district.services:
        operators = DistrictOperators(scheduler, first.schedule)
        wants_bound = run.wants_bound and run.locked_cost is None

        # 1. Serve everyone and save buses. The first worker bounds their number before it joins in.
        incumbent.stage = "saving buses"
        saving = run.budget.part(_FEWER_BUSES_SHARE)
        buses_cost = any(bus.fixed_cost for bus in district.buses)

        def work(worker: int) -> None:
            if worker == 0 and wants_bound:
                bounds.bound_buses(run.budget.part(_BOUND_SHARES[run.proving, run.workers > 1]))
            least_buses = (lambda: bounds.buses) if buses_cost else (lambda: scheduler.most_buses)
            save_buses(run, scheduler, operators, least_buses, Random(f"{run.seed}/buses/{worker}"), saving)

        run.together(*(partial(work, worker) for worker in range(run.workers)))

        # 2. Shorten the routes and deadheads. A school on its own also gets the trees.
        improve(
            run,
            operators.for_search(problem),
            bounds.bound_cost if wants_bound and bounds.has_trees else None,
        )

    # 3. Let each student board at the nearest stop that costs nothing more.
    assert incumbent.solution is not None
    best = scheduler.scheduled(incumbent.solution.schedule.with_short_walks())
    incumbent.offer(best)
    is_hopeless = bool(district.stranded or district.crowded_out()) or bounds.buses > scheduler.most_buses
    completeness: Completeness = "hopeless" if is_hopeless else "open" if best.is_partial else "complete"
    return stamped(run, write(best), completeness, "student")
