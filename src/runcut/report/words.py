"""What a plan's figures mean, for a reader who knows no optimisation."""

from collections.abc import Sequence
from typing import NamedTuple

from runcut.instances.plan import BoundScope, Plan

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


def scope_of(plan: Plan) -> BoundScope:
    """What a plan's proofs cover. A `duties` plan that does not say is read as making the smaller claim."""
    return plan.bound_scope or ("blocks" if plan.problem == "duties" else "problem")


def status_words(plan: Plan) -> str:
    """The status, and just what it claims."""
    work, own_blocks = _WORK.get(plan.problem, "trip"), scope_of(plan) == "blocks"
    if plan.status == "optimal" and own_blocks:
        return (
            "optimal for these blocks: their duties cannot cost less, but other blocks may allow cheaper ones"
        )
    if plan.status == "optimal":
        return "optimal: no plan costs less"
    if plan.status == "feasible":
        return "feasible: a complete, legal plan"
    if plan.status == "infeasible":
        return f"infeasible: no plan{' with these blocks' * own_blocks} can keep the rules"
    if plan.proven_incomplete:
        return f"incomplete: it is proven that no plan{' with these blocks' * own_blocks} serves every {work}"
    return "incomplete: some work is unserved"


def short_status(plan: Plan) -> str:
    """The status for a table's cell, beside a bound and a gap that it qualifies too."""
    has_proof = plan.lower_bound is not None or plan.proven_incomplete or plan.status == "infeasible"
    remarks = ["proven"] if plan.proven_incomplete else []
    if has_proof and scope_of(plan) == "blocks":
        remarks.append("bound for its blocks" if plan.status == "feasible" else "for its blocks")
    return f"{plan.status} ({' '.join(remarks)})" if remarks else plan.status


def outcome(plan: Plan, breaches: Sequence[str]) -> Outcome:
    """The verdict at the top of a report."""
    work, cost = _WORK.get(plan.problem, "trip"), _COSTS[plan.problem]
    if plan.duties and not any(duty.activities for duty in plan.duties):
        cost = "The cost counts the drivers' paid work, time on duty, rides, changes of bus and splits."
    if breaches:
        headline = f"This plan breaks the rules in {counted(len(breaches), 'place')}"
        return Outcome("bad", headline, "It should not be used until the breaches below are mended.")
    if plan.status in ("infeasible", "incomplete"):
        return _outcome_with_unserved_work(plan, work, cost)
    tone, headline, proof = _proof_of_cost(plan)
    return Outcome(tone, headline, f"It serves every {work} and keeps every rule. {proof} {cost}")


def _outcome_with_unserved_work(plan: Plan, work: str, cost: str) -> Outcome:
    own_blocks = scope_of(plan) == "blocks"
    no_plan = "No plan with these blocks" if own_blocks else "No plan"
    must_give = "the blocks, a rule or a limit" if own_blocks else "a rule or a limit"
    proof = f"This is proven, so more time will not help: {must_give} of the fleet must change."
    if plan.status == "infeasible":
        return Outcome("bad", f"{no_plan} can keep all the rules", proof)
    headline = f"This plan leaves {counted(len(plan.unserved), work)} unserved"
    detail = f"The reasons are below. All the rest keeps every rule. {cost}"
    if plan.proven_incomplete:
        detail = f"{no_plan} serves every {work}. {proof} {detail}"
    return Outcome("bad", headline, detail)


def _proof_of_cost(plan: Plan) -> Outcome:
    """What is known of cheaper plans than a complete one."""
    if plan.cost is None or plan.lower_bound is None or plan.gap is None:
        remedy = "more time may find that out" if plan._proving else "“runcut certify” finds that out"
        unknown = f"It is not known how much cheaper a plan could be; {remedy}."
        return Outcome("fair", "This plan is complete and legal", unknown)
    own_blocks = scope_of(plan) == "blocks"
    rivals = "no plan with these blocks" if own_blocks else "no plan"
    caveat = " Other blocks may allow cheaper duties." if own_blocks else ""
    if plan.status == "optimal":
        headline = f"This is the cheapest plan {'for these blocks' if own_blocks else 'possible'}"
        return Outcome("good", headline, f"It is proven that {rivals} costs less.{caveat}")
    proof = (
        f"It is proven that {rivals} costs less than {plan.lower_bound:,.2f}, so a better one could save "
        f"{plan.cost - plan.lower_bound:,.2f} at most, and perhaps nothing.{caveat}"
    )
    if plan.gap > _CLOSE:
        proof += f" More time{'' if plan._proving else ', or “runcut certify”,'} may narrow this gap."
    headline = f"{rivals.capitalize()} can be more than {percent(plan.gap)} cheaper than this one"
    return Outcome("good" if plan.gap <= _CLOSE else "fair", headline, proof)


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
