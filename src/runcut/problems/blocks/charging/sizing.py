"""The fewest plugs and the least power with which a site could still fill the buses of these blocks.

Each figure is that of a charging plan that was found, with prices left aside and all other limits as they are. If the
buses cannot be filled as things are, all other limits are lifted instead. Other blocks might need less.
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
    """What would do at one site, and what is proven to be needed there; 0 where nothing is proven."""

    plugs: int
    kw: float
    plugs_bound: int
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
    least = {}
    for place in task.places if known.is_complete else ():
        plugs, plugs_bound = _fewest_plugs(task, known, place, budget)
        priced = _with_site(task, place, replace(sites[place], demand_charge=1.0))
        flattest, kw_bound, _ = best_schedule(priced, priced.schedule(known.draws), budget)
        least[place] = Least(plugs, flattest.load.peak_kw(place), plugs_bound, kw_bound or 0.0)
    return least


def _with_site(task: Task, place: int, site: Site) -> Task:
    return replace(task, sites={**task.sites, place: site})


def _fewest_plugs(task: Task, known: Schedule, place: int, budget: Budget) -> tuple[int, int]:
    """The fewest that were found to do, by bisection that first tries the relaxation's bound; and that bound."""
    bound, enough = 0, known.load.peak_plugs(place)
    if enough and not budget.expired and len(task.free) == len(task.buses):
        program = Relaxation(task, task.fixed(known.draws), budget).program
        costs, upper = 0 * program.costs, program.upper.copy()
        costs[program.plugs_column[place]], upper[program.lacking_columns] = 1, 0
        if (values := program.solve(costs, upper)) is not None:
            bound = math.ceil(values[program.plugs_column[place]] - 1e-6)
    too_few, plugs = bound - 1, bound or enough // 2
    while too_few + 1 < enough and not budget.expired:
        fewer = _with_site(task, place, replace(task.sites[place], plugs=plugs))
        if best_schedule(fewer, fewer.schedule(known.draws), budget).schedule.is_complete:
            enough = plugs
        else:
            too_few = plugs
        plugs = too_few + 1 if plugs == bound > 0 else (too_few + enough) // 2
    return enough, bound
