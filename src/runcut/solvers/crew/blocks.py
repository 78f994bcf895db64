"""The blocks to find duties for."""

from runcut.construct.bus.greedy import greedy_duties
from runcut.construct.bus.interlining import interline
from runcut.construct.bus.staffing import Staffed
from runcut.construct.crew.drafting import sketch
from runcut.construct.crew.office import Roster
from runcut.exact.duties.cover import Cover, Yard
from runcut.solvers.bus.crews import Blocks, Choice
from runcut.solvers.run import Run

_INTERLINING_SHARE = 0.35


def first_blocks(choose: Choice, yard: Yard, run: Run[Roster]) -> Blocks:
    """Those of our own are interlined, and come with the trial duties that they were chosen for."""
    plain, problem = sketch(yard), yard.problem
    chosen = choose(plain, {})
    blocks = plain.tasks.blocks(chosen.buses)
    # Its trades take every trip for one task.
    suited = 0 < len(blocks) <= problem.search.interlining.max_tasks and not problem.crew.mid_trip_reliefs
    if chosen.given or chosen.drafts or not suited:
        return chosen
    run.incumbent.stage = "interlining"
    cover = Cover(plain, blocks)
    columns = greedy_duties(cover, (), run.budget)
    if cover.uncovered(columns):
        return chosen
    staffed = Staffed(chosen.buses, cover, columns, {})
    staffed = interline(plain, staffed, run.workers, run.budget.part(_INTERLINING_SHARE))
    return chosen._replace(buses=list(staffed.buses), drafts=staffed.schedule(plain).duties)
