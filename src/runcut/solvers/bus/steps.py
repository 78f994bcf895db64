"""The steps that `duties` and `integrated` share."""

from collections.abc import Callable

from runcut.alns.bus.memory import Memory
from runcut.construct.bus.duties import Rooted, priced_duties
from runcut.construct.bus.interlining import interline
from runcut.construct.bus.reasons import fleet_reason, overlong_trips
from runcut.construct.bus.staffing import Staffed, second_chance, staff
from runcut.construct.bus.trading import Heat, trade
from runcut.exact.blocks.assignment import LinkPrices
from runcut.exact.duties.cover import Schedule, Yard
from runcut.instances.plan import Plan
from runcut.solvers.bus.blocks import cheapest_blocks
from runcut.solvers.bus.writing import write_plan
from runcut.solvers.run import Run

_TRADING_SHARE, _PRICING_SHARE = 0.5, 0.9  # Of the time that is left.


def staff_cheapest(yard: Yard, run: Run[Schedule], prices: LinkPrices | None = None) -> Staffed:
    """The cheapest blocks with duties. Blocks that no duties can cover are cut, to serve as many trips as can be."""
    overlong = overlong_trips(yard)
    assigned = cheapest_blocks(yard, run, overlong, prices)
    run.incumbent.stage = "finding first duties"
    staffed = second_chance(yard, staff(yard, assigned.buses, run.budget, may_recut=True), run.budget)
    if prices is None and set(staffed.buses) != set(assigned.buses):
        run.warnings.append("no duties were found for some of the cheapest blocks, so those were changed")
    run.incumbent.stage = "interlining"
    staffed = interline(yard, staffed, run.workers, run.budget.part(_TRADING_SHARE))
    return staffed.leaving_out(overlong | dict.fromkeys(assigned.left_out, fleet_reason(yard)))


def first_duties(
    yard: Yard, staffed: Staffed, memory: Memory, run: Run[Schedule], on_bound: Callable[[float], None]
) -> Rooted | None:
    """Offers the staffed blocks as they are, then after trading, then with duties by branch and price."""
    cover, incumbent, budget = staffed.cover, run.incumbent, run.budget
    incumbent.offer(staffed.schedule(yard))
    if not staffed.buses or budget.expired:
        return None
    incumbent.stage = "trading work"
    heat = Heat(yard.problem.search.repair.trade_moves * len(cover.tasks))
    blocks, start = yard.tasks.blocks(staffed.buses), [duty.rows for duty in cover.duties(staffed.columns)]
    traded = trade(yard, blocks, start, heat, run.seed % 2**64, budget.part(_TRADING_SHARE))
    known = cover.best(staffed.columns, cover.columns(traded.duties))
    incumbent.offer(yard.schedule(staffed.buses, cover.duties(known)))
    if budget.expired:
        return None
    incumbent.stage = "pricing duties"
    rooted = priced_duties(cover, known, yard.problem.exact, budget.part(_PRICING_SHARE), on_bound)
    incumbent.offer(yard.schedule(staffed.buses, cover.duties(rooted.columns)))
    if rooted.solved:
        memory.learn(cover, rooted.master, rooted.solved, overwrite=True)
        memory.keep(cover.duties(rooted.master.promising(2 * len(cover.tasks))))
    return rooted


def final_plan(yard: Yard, run: Run[Schedule], unserved: dict[int, str]) -> Plan:
    """Heuristic pricing may have timed a duty loosely, so each first gets its cheapest timing."""
    best = run.incumbent.solution
    assert best is not None
    blocks = yard.tasks.blocks(best.buses)
    best = yard.schedule(best.buses, [yard.duty(duty.rows, blocks) or duty for duty in best.duties])
    run.incumbent.offer(best)
    return run.stamp(write_plan(yard, best, unserved))
