"""Trial duties: drafts under the basic limits with a shuttle in place of each car, which are far quicker to find.

They guide the choice of blocks and the annealing. `timed_duties` makes real duties of those that keep every rule.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from copy import copy

import numpy as np

from runcut.problems.duties.construct.probing import DutyTimer
from runcut.problems.duties.construct.workload import Workload
from runcut.problems.duties.pricing.agreement.duty import Duty
from runcut.problems.duties.pricing.agreement.legs import car_depots, quickest_times
from runcut.problems.duties.pricing.cover import DutyContext
from runcut.problems.duties.pricing.rules import CrewRules


def trial_context(context: DutyContext) -> DutyContext:
    """The context for trial duties. Its shuttle goes wherever a staff car may."""
    if context.is_basic:
        return context
    trial = copy(context)
    trial.is_basic = True
    if car_depots(context):
        trial.rules = CrewRules(
            context.problem.crew, quickest_times(context, {}).astype(np.int64), stopovers=True
        )
    return trial


def timed_duties(workload: Workload, drafts: Iterable[Sequence[int]]) -> Iterator[Duty]:
    """A duty for each list of tasks that one driver can do, with cars that are always at hand."""
    for tasks in drafts:
        times = Counter(time for task in tasks for time in workload.context.tasks[task][2:4])
        ends = (task for task in tasks if any(times[time] != 2 for time in workload.context.tasks[task][2:4]))
        unscheduled = workload.unscheduled(workload.car_legs(ends))
        if duty := DutyTimer(workload.agreement, workload.blocks, tasks, unscheduled).cheapest():
            yield duty
