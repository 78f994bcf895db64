"""The LP of all the work at once, with every car counted."""

from collections.abc import Sequence

from runcut.exact.generation import Aim
from runcut.problems.duties.construct.agreement.hole import Hole
from runcut.problems.duties.construct.agreement.hubs import minor_reliefs
from runcut.problems.duties.construct.agreement.office import Office
from runcut.problems.duties.pricing.agreement.duty import Duty, Leg
from runcut.problems.duties.pricing.agreement.model import seed
from runcut.problems.duties.pricing.agreement.network import Network
from runcut.run.budget import Budget

_SLOWER = 2
_MOST_ROUNDS = 50  # Inexact duals may wander for long, and a dive gains nothing by it.
_MOST_FINE_TASKS = 300  # With more, the minor reliefs add next to nothing.


def whole_lp(office: Office, known: Sequence[Duty], budget: Budget) -> Hole:
    """Nobody has a seat in another's car, as rows for those would slow it down. `known` are unmatched."""
    tasks, settings = list(office.blocks), office.context.problem.exact
    coarse = office.is_rich and len(tasks) > _MOST_FINE_TASKS
    whole = Hole(office, tasks, _legs(office, tasks, coarse), (), budget, whole=True)
    whole.start_from((), known)
    aim = Aim(tailing=settings.tailing_percent / 100, hardest=1, rounds=_MOST_ROUNDS)
    if office.is_rich:
        whole.coarsen(office.hubs, on_arrival=True)
    seed(whole.master, budget)
    whole.relax(aim, budget)
    if office.is_rich and not coarse and budget.remaining > _SLOWER * budget.elapsed:
        whole.refine()
        whole.relax(aim, budget)
    return whole


def _legs(office: Office, tasks: Sequence[int], coarse: bool) -> list[Leg]:
    """If `coarse`, only the cars that take a driver to a main relief point or away from one."""
    legs = office.plain_legs(tasks, counted=True)
    if not coarse:
        return legs
    network = Network(office.agreement, office.blocks, tasks, ())
    minor = minor_reliefs(office.agreement, network, office.hubs, on_arrival=True).barred

    def serves(leg: Leg) -> bool:
        place = leg.origin if leg.outward else leg.destination
        return place != leg.depot and network.rows[leg.task] + leg.outward not in minor

    return [leg for leg in legs if leg.kind == "ride" or serves(leg)]
