"""Checks what a plan of any problem says about itself: its unserved work, status, cost, bound and gap.

Each function adds its breaches to `found`. A bound is only compared with the cost; nothing here proves it.
"""

from collections import Counter
from collections.abc import Container, Iterable, Mapping

from runcut.instances.checking.verdict import Findings
from runcut.instances.plan import Plan


def check_unique(noun: str, ids: Iterable[str], found: Findings) -> None:
    """Reports each id that occurs more than once. `noun` says what has the ids, such as "block"."""
    for name, count in Counter(ids).items():
        if count > 1:
            found.breach("duplicate_id", f"{noun} {name}", f"{count} entries have this id")


def check_service(
    plan: Plan,
    noun: str,
    times_served: Mapping[str, int],
    found: Findings,
    plural: str = "",
    optional: Container[str] = (),
) -> None:
    """Checks that all work is served once, and that the plan's status and list of unserved work agree with that.

    `times_served` has an entry for every item of work in the problem, and `noun` names such an item, as "trip"
    does. `plural` is by default that with an "s". Work that is `optional` may be left out of a complete plan.
    """
    check_unique(f"unserved {noun}", (entry.id for entry in plan.unserved), found)
    reasons = {entry.id: entry.reason for entry in plan.unserved}
    for name in reasons:
        if name not in times_served:
            found.breach(
                "unknown_id", f"{noun} {name}", "it is listed as unserved, but is not in the problem"
            )
    for name, count in times_served.items():
        where = f"{noun} {name}"
        if count > 1:
            found.breach("served_twice", where, f"it is served {count} times")
        if count and name in reasons:
            found.breach("unserved_list", where, "it is served, but listed as unserved")
        elif name in optional:
            continue
        elif name in reasons:
            found.breach("unserved", where, f"it is unserved: {reasons[name]}")
        elif not count:
            found.breach("unserved", where, "it is unserved")
            found.breach("unserved_list", where, "it is missing from the plan's list of unserved work")

    missing = sum(not count and name not in optional for name, count in times_served.items())
    if bool(missing) != (plan.status in ("incomplete", "infeasible")):
        served = f"{len(times_served) - missing} of {len(times_served)} {plural or noun + 's'}"
        found.breach("status", "plan", f"its status is {plan.status}, but it serves {served}")
    if plan.proven_incomplete and not missing:
        found.breach("status", "plan", f"it states that no plan serves every {noun}, but it does so itself")
    if missing and plan.lower_bound is not None:
        found.breach("lower_bound", "plan", "it leaves work unserved, so it can have no lower bound")


def check_figures(plan: Plan, cost: float, found: Findings) -> None:
    """Compares the stated cost, bound, gap and status with the true `cost`, allowing for rounding to a cent."""
    tolerance = 0.01 + 1e-6 * cost
    if plan.cost is not None and abs(plan.cost - cost) > tolerance:
        found.breach("cost", "plan", f"it states a cost of {plan.cost:.2f}, but costs {cost:.2f}")
    bound = plan.lower_bound
    if bound is None:
        if plan.gap is not None:
            found.breach("gap", "plan", f"it states a gap of {plan.gap:.3%}, but no lower bound")
        if plan.status == "optimal":
            found.breach("status", "plan", "its status is optimal, but it has no lower bound")
        return
    if bound > cost + tolerance:
        found.breach("lower_bound", "plan", f"its lower bound of {bound:.2f} is above its cost of {cost:.2f}")
    elif plan.status == "optimal" and bound < cost - tolerance:
        message = f"its status is optimal, but its lower bound of {bound:.2f} is below its cost of {cost:.2f}"
        found.breach("status", "plan", message)
    # The gap may be rounded to four decimals, and may come from a cost rounded to two.
    gap, slack = ((cost - bound) / cost, 5e-5 + tolerance / cost) if cost else (0.0, 5e-5)
    if plan.gap is not None and abs(plan.gap - gap) > slack:
        found.breach(
            "gap", "plan", f"it states a gap of {plan.gap:.3%}, but its cost and bound give {gap:.3%}"
        )
