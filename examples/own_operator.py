"""A removal and a repair of your own, among runcut's: `python examples/own_operator.py [CONFIG]`.

They know nothing of trucks, so they work on any problem whose items have times. To use them from a config:

    search:
      own:
        destroy: {same_time: own_operator.py:same_time}
        repair: {cheapest_place: own_operator.py:cheapest_place}
"""

import math
import sys
from pathlib import Path

import runcut


def same_time(plan, random):
    """Removes the few items that start nearest in time to a random one."""
    items = [item for group in plan.groups for item in group]
    time = random.choice(items).start
    return sorted(items, key=lambda item: abs(item.start - time))[: random.randint(2, 8)]


def cheapest_place(plan, removed, random):
    """Puts each removed item where it adds least, which may be in a group of its own."""
    groups = [*plan.groups, ()]
    for item in random.sample(removed, len(removed)):
        least, best = math.inf, None
        for number, group in enumerate(groups):
            before = plan.cost(group)
            for place in range(len(group) + 1):
                longer = (*group[:place], item, *group[place:])
                if (added := plan.cost(longer) - before) < least:
                    least, best = added, (number, longer)
        if best is None:
            return None
        groups[best[0]] = best[1]
        if groups[-1]:
            groups.append(())
    return groups if all(plan.cost(group) < math.inf for group in groups) else None


if __name__ == "__main__":
    config = sys.argv[1] if sys.argv[1:] else Path(__file__).resolve().parents[1] / "configs" / "truck.yaml"
    own = {"destroy": {"same_time": same_time}, "repair": {"cheapest_place": cheapest_place}}
    problem = runcut.load(config, {"search.own": own})
    plan = runcut.solve(problem, iterations=100, workers=1)
    print(f"{plan.status}, cost {plan.cost:,.2f}", *plan.warnings, sep="\n")
    for operator in plan.search.operators if plan.search else ():
        print(f"{operator.name:<20}{operator.calls:>4} calls, {operator.best + operator.better:>3} helped")
