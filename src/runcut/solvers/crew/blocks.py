"""The blocks to find duties for."""

from collections.abc import Sequence
from typing import NamedTuple

from runcut.construct.bus.given import saved_buses
from runcut.construct.bus.greedy import greedy_duties
from runcut.construct.bus.interlining import interline
from runcut.construct.bus.prices import CrewWeights, crew_aware
from runcut.construct.bus.reasons import fleet_reason
from runcut.construct.bus.staffing import Staffed
from runcut.construct.crew.drafting import sketch
from runcut.construct.crew.office import Roster
from runcut.exact.blocks.links import Bus
from runcut.exact.duties.cover import Cover, Yard
from runcut.exact.model import Column
from runcut.instances.problems import DutiesProblem, IntegratedProblem
from runcut.solvers.bus.blocks import cheapest_blocks, given_blocks
from runcut.solvers.run import Run

_INTERLINING_SHARE = 0.35


class Blocks(NamedTuple):
    buses: list[Bus]
    unserved: dict[int, str]  # The trips that the fleet cannot run.
    drafts: Sequence[Column] = ()  # The trial duties that these blocks were chosen for.


def first_blocks(problem: DutiesProblem | IntegratedProblem, yard: Yard, run: Run[Roster]) -> Blocks:
    if run.start and not run.start.unserved:
        return Blocks(saved_buses(yard.links, run.start.blocks), {})
    if isinstance(problem, DutiesProblem) and problem.blocks != "optimal":
        return Blocks(*given_blocks(problem, yard, run, {}))
    plain = sketch(yard)
    together = isinstance(problem, IntegratedProblem) and problem.method != "sequential"
    prices = crew_aware(plain, CrewWeights()) if together and problem.search.start == "crew_aware" else None
    assigned = cheapest_blocks(plain, run, prices=prices)
    return _interlined(
        plain, Blocks(assigned.buses, dict.fromkeys(assigned.left_out, fleet_reason(yard))), run
    )


def _interlined(plain: Yard, given: Blocks, run: Run[Roster]) -> Blocks:
    blocks, problem = plain.tasks.blocks(given.buses), plain.problem
    # Its trades take every trip for one task.
    if not blocks or len(blocks) > problem.search.interlining.max_tasks or problem.crew.mid_trip_reliefs:
        return given
    run.incumbent.stage = "interlining"
    cover = Cover(plain, blocks)
    columns = greedy_duties(cover, (), run.budget)
    if cover.uncovered(columns):
        return given
    staffed = Staffed(given.buses, cover, columns, {})
    staffed = interline(plain, staffed, run.workers, run.budget.part(_INTERLINING_SHARE))
    return Blocks(list(staffed.buses), given.unserved, staffed.schedule(plain).duties)
