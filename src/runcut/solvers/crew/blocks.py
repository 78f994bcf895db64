"""The blocks to find duties for."""

from copy import copy

from runcut.construct.bus.given import saved_buses
from runcut.construct.bus.greedy import greedy_duties
from runcut.construct.bus.interlining import interline
from runcut.construct.bus.prices import CrewWeights, crew_aware
from runcut.construct.bus.reasons import fleet_reason
from runcut.construct.bus.staffing import Staffed
from runcut.construct.crew.office import Roster
from runcut.exact.blocks.links import Bus
from runcut.exact.crew.legs import car_depots
from runcut.exact.duties.cover import Cover, Yard
from runcut.exact.duties.rules import crew_rules
from runcut.instances.problems import DutiesProblem, IntegratedProblem
from runcut.solvers.bus.blocks import cheapest_blocks, given_blocks
from runcut.solvers.run import Run

_INTERLINING_SHARE = 0.35


def first_blocks(
    problem: DutiesProblem | IntegratedProblem, yard: Yard, run: Run[Roster]
) -> tuple[list[Bus], dict[int, str]]:
    """With the trips that the fleet cannot run."""
    if run.start and not run.start.unserved:
        return saved_buses(yard.links, run.start.blocks), {}
    if isinstance(problem, DutiesProblem) and problem.blocks != "optimal":
        return given_blocks(problem, yard, run, {})
    sketch = _sketch(yard)
    together = isinstance(problem, IntegratedProblem) and problem.method != "sequential"
    prices = crew_aware(sketch, CrewWeights()) if together and problem.search.start == "crew_aware" else None
    assigned = cheapest_blocks(sketch, run, prices=prices)
    return _interlined(sketch, assigned.buses, run), dict.fromkeys(assigned.left_out, fleet_reason(yard))


def _sketch(yard: Yard) -> Yard:
    """With the basic limits alone, and a shuttle for the cars. It is good enough to choose among blocks."""
    crew, sketch = yard.problem.crew, copy(yard)
    if car_depots(yard):
        sketch.rules = crew_rules(crew.model_copy(update={"transport": ("shuttle",)}), yard.links.places)
    return sketch


def _interlined(sketch: Yard, buses: list[Bus], run: Run[Roster]) -> list[Bus]:
    blocks, problem = sketch.tasks.blocks(buses), sketch.problem
    # Its trades take every trip for one task.
    if not blocks or len(blocks) > problem.search.interlining.max_tasks or problem.crew.mid_trip_reliefs:
        return buses
    run.incumbent.stage = "interlining"
    cover = Cover(sketch, blocks)
    columns = greedy_duties(cover, (), run.budget)
    if cover.uncovered(columns):
        return buses
    staffed = Staffed(buses, cover, columns, {})
    return list(interline(sketch, staffed, run.workers, run.budget.part(_INTERLINING_SHARE)).buses)
