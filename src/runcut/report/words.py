"""What a plan's figures mean, for a reader who knows no optimisation."""

from collections.abc import Sequence
from typing import NamedTuple

from runcut.instances.plan import Plan

_WORK = {"school": "student", "truck": "customer"}
_CLOSE = 0.02
_COSTS = {
    "blocks": "The cost counts the buses and their empty running.",
    "duties": "The cost counts the drivers and their paid hours, with the blocks taken as they are.",
    "integrated": "The cost counts the buses, their empty running, the drivers and their paid hours.",
    "school": "The cost is the distance that the buses drive.",
    "truck": "The cost is the distance driven, plus any fixed cost for each truck.",
}


class Outcome(NamedTuple):
    """`tone` is good, fair or bad."""

    tone: str
    headline: str
    detail: str


def counted(count: int, one: str, many: str = "") -> str:
    return f"{count:,} {one if count == 1 else many or one + 's'}"


def shares(sizes: Sequence[int], noun: str) -> str:
    """How many vehicles there are, and how much each has."""
    least = f"{min(sizes):,} to " * (min(sizes) < max(sizes))
    return f"{len(sizes):,} ({least}{counted(max(sizes), noun)}{' each' * (len(sizes) > 1)})"


def caption(id: str, name: str | None) -> str:
    return f"{id} ({name})" if name and name != id else id


def outcome(plan: Plan, breaches: Sequence[str]) -> Outcome:
    work, cost = _WORK.get(plan.problem, "trip"), _COSTS[plan.problem]
    if plan.duties and not any(duty.activities for duty in plan.duties):
        cost = "The cost counts the drivers' paid work, time on duty, rides, changes of bus and splits."
    if breaches:
        headline = f"This plan breaks the rules in {counted(len(breaches), 'place')}"
        return Outcome("bad", headline, "It should not be used until the breaches below are mended.")
    if plan.status == "infeasible":
        detail = "This is proven, so more time will not help: a rule or a limit of the fleet must give."
        return Outcome("bad", "No plan can keep all the rules", detail)
    if plan.status == "incomplete":
        headline = f"This plan leaves {counted(len(plan.unserved), work)} unserved"
        return Outcome("bad", headline, f"The reasons are below. All the rest keeps every rule. {cost}")
    legal = f"It serves every {work} and keeps every rule."
    if plan.status == "optimal":
        return Outcome(
            "good",
            "This is the cheapest plan possible",
            f"{legal} It is proven that no plan costs less. {cost}",
        )
    if plan.cost is None or plan.lower_bound is None or plan.gap is None:
        unknown = "It is not known how much cheaper a plan could be; “runcut certify” finds that out."
        return Outcome("fair", "This plan is complete and legal", f"{legal} {unknown} {cost}")
    proof = (
        f"It is proven that no plan costs less than {plan.lower_bound:,.2f}, so a better one could save "
        f"{plan.cost - plan.lower_bound:,.2f} at most, and perhaps nothing."
    )
    if plan.gap > _CLOSE:
        proof += " More time, or “runcut certify”, may narrow this gap."
    headline = f"No plan can be more than {percent(plan.gap)} cheaper than this one"
    return Outcome("good" if plan.gap <= _CLOSE else "fair", headline, f"{legal} {proof} {cost}")


def percent(gap: float) -> str:
    """Rounded up, as it is stated as a limit."""
    places = 2 if gap < 0.01 else 1
    return f"{-(-round(gap * 10 ** (places + 2), 6) // 1) / 10**places:.{places}f}%"


def saving(plan: Plan) -> str:
    assert plan.sequential is not None
    assert plan.cost is not None
    before, usual = (
        plan.sequential.cost,
        "The usual, sequential way is to plan the buses first and their drivers afterwards.",
    )
    if before - plan.cost < 0.005:
        return f"{usual} This run found nothing cheaper than that."
    return f"{usual} Planning both together saves {before - plan.cost:,.2f}, or {1 - plan.cost / before:.1%}."
