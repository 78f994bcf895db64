"""Duties for all the work at once, from the LP in which cars are always at hand."""

from collections.abc import Sequence
from dataclasses import replace

from runcut.construct.crew.greedy import greedy_roster
from runcut.construct.crew.hole import Hole
from runcut.construct.crew.office import Office, Roster
from runcut.exact.crew.duty import Duty
from runcut.exact.generation import Aim
from runcut.kernels.budget import Budget

_ROOT_SHARE = 0.6  # Of the time; the dive needs the rest.
_TAILING = 2.5  # Times the usual: holes are better at the last bit than this LP is.
_ROUGH, _SLOWER = 6, 2
_MOST_FINE_TASKS = 300  # With more, the minor reliefs add next to nothing.


def whole_lp(office: Office, known: Sequence[Duty], budget: Budget) -> Hole:
    """Rows for the cars would slow it down, so they are matched afterwards. `known` are unmatched."""
    tasks, settings = list(office.blocks), office.yard.problem.exact
    whole = Hole(office, tasks, office.plain_legs(tasks), (), budget)
    whole.start_from((), known)
    aim, share = Aim(tailing=_TAILING * settings.tailing_percent / 100), budget.part(_ROOT_SHARE)
    if office.is_rich:
        # Ever more relief points, for as long as the time left is enough for the slower rounds.
        whole.coarsen(office.hubs, on_arrival=True)
        whole.thin()
        whole.relax(replace(aim, tailing=_ROUGH * aim.tailing), share)
        if share.remaining < _SLOWER * share.elapsed:
            return whole
        whole.coarsen(office.hubs, on_arrival=True)
        whole.relax(aim, share)
        if share.remaining < _SLOWER * share.elapsed or len(tasks) > _MOST_FINE_TASKS:
            return whole
        whole.refine()
    whole.relax(aim, share)
    return whole


def dived_roster(office: Office, whole: Hole, budget: Budget) -> tuple[Roster, list[Duty]]:
    """With greedy duties for what the dive leaves over. Also returns the duties that the dive passed."""
    taken, seen = whole.dive(budget)
    return greedy_roster(office, taken, budget), seen
