"""The blocks to find duties for."""

from runcut.problems.duties.construct.agreement.drafting import sketch
from runcut.problems.duties.construct.agreement.office import Roster
from runcut.problems.duties.construct.greedy import greedy_duties
from runcut.problems.duties.construct.interlining import interline
from runcut.problems.duties.construct.staffing import Staffed
from runcut.problems.duties.pricing.cover import Cover, DutyContext
from runcut.problems.duties.solve.crews import Blocks, Choice
from runcut.run.run import Run

_INTERLINING_SHARE = 0.35


def first_blocks(choose: Choice, context: DutyContext, run: Run[Roster]) -> Blocks:
    """Those of our own are interlined, and come with the trial duties that they were chosen for."""
    plain, problem = sketch(context), context.problem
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
