"""The fewest plugs and the least power with which the sites could still fill the buses of these blocks.

The plugs of all sites come from one charging plan that was found within the limits on power, and the powers from
another within the limits on plugs. If the buses cannot be filled as things are, those limits are lifted. Prices are
left aside. Other blocks might need less.
"""

import math
from dataclasses import replace
from typing import NamedTuple

from runcut.problems.blocks.charging.load import Site
from runcut.problems.blocks.charging.planning import best_schedule
from runcut.problems.blocks.charging.relaxation import Relaxation
from runcut.problems.blocks.charging.task import Schedule, Task
from runcut.run.budget import Budget


class Least(NamedTuple):
    """What would do at one site, and what is proven to be needed there beside the others' figures, or else 0."""

    plugs: int
    plugs_bound: int
    kw: float
    kw_bound: float


def least_by_site(task: Task, schedule: Schedule, budget: Budget) -> dict[int, Least]:
    """By place; empty if no plugs or power would fill every bus. `schedule` is the plan's own.

    With no `budget` left, the figures are those of a plan that is at hand.
    """
    if schedule.is_complete:
        sites = {place: Site(site.name, site.plugs, site.max_kw) for place, site in task.sites.items()}
    else:
        sites = {place: Site(site.name) for place, site in task.sites.items()}
    task = replace(task, sites=sites)
    known = task.schedule(schedule.draws) if schedule.is_complete else task.on_arrival()
    if not known.is_complete:
        return {}
    priced = replace(task, sites={place: replace(site, demand_charge=1.0) for place, site in sites.items()})
    flattest, least_sum, _ = best_schedule(priced, priced.schedule(known.draws), budget)
    plugs, smaller, fewest = {}, task, known
    for place in reversed(task.places):  # Terminals come after depots, and are the first to do with less.
        fewest, bound = _fewest_plugs(smaller, fewest, place, budget)
        plugs[place] = fewest.load.peak_plugs(place), bound
        smaller = _with_plugs(smaller, place, plugs[place][0])
    gap = math.inf if least_sum is None else max(flattest.cost - least_sum, 0.0)
    peaks = {place: flattest.load.peak_kw(place) for place in task.places}
    return {place: Least(*plugs[place], kw, max(kw - gap, 0.0)) for place, kw in peaks.items()}


def _with_plugs(task: Task, place: int, plugs: int) -> Task:
    return replace(task, sites={**task.sites, place: replace(task.sites[place], plugs=plugs)})


def _fewest_plugs(task: Task, known: Schedule, place: int, budget: Budget) -> tuple[Schedule, int]:
    """A schedule with the fewest plugs that were found to do at a site, and the relaxation's bound on them.

    It tries the bound and one more, and then bisects.
    """
    bound = 0
    if known.load.peak_plugs(place) and not budget.expired and len(task.free) == len(task.buses):
        program = Relaxation(task, task.fixed(known.draws), budget).program
        costs, upper = 0 * program.costs, program.upper.copy()
        costs[program.plugs_column[place]], upper[program.lacking_columns] = 1, 0
        if (values := program.solve(costs, upper)) is not None:
            bound = math.ceil(values[program.plugs_column[place]] - 1e-6)
    too_few = bound - 1
    while too_few + 1 < (enough := known.load.peak_plugs(place)) and not budget.expired:
        plugs = too_few + 1 if too_few <= bound else (too_few + enough) // 2
        fewer = _with_plugs(task, place, plugs)
        found = best_schedule(fewer, fewer.schedule(known.draws), budget).schedule
        if found.is_complete:
            known = found
        else:
            too_few = plugs
    return known, bound
