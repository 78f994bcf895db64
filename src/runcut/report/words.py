"""A plan's status and figures in words, for a reader who knows no optimisation.

No sentence may claim more than is proven. A proof covers either every plan of the problem or only those with the
plan's own blocks or duties, and each sentence that states one says which.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from runcut.instances.plan import BoundScope, Plan

# A report calls a proven gap up to this good, and above it advises more time. It is a convention.
_SMALL_GAP = 0.02

_CHOSEN = {"blocks": "duties", "duties": "lines"}  # What a proof is about, by what it holds fixed.


class Wording(NamedTuple):
    """The words in which one problem's plans are described.

    Attributes:
        title: The heading of its report.
        work: The noun for one item of what it serves, such as "trip". Its plural ends in "s".
        cost: A sentence on what its cost counts.
        how_to_edit: The usual change to its tables, as an instruction with no full stop.
    """

    title: str
    work: str
    cost: str
    how_to_edit: str


class Outcome(NamedTuple):
    """The verdict at the top of a report. `tone` is "good", "fair" or "bad", and sets its colour."""

    tone: str
    headline: str
    detail: str


def counted(count: int, one: str, many: str = "") -> str:
    """A number with its noun, such as "3 buses". The plural `many` is by default `one` with an "s"."""
    return f"{count:,} {one if count == 1 else many or one + 's'}"


def shares(sizes: Sequence[int], noun: str) -> str:
    """How many vehicles there are and how much each has, such as "3 (4 to 9 stops each)". `sizes` has one a vehicle."""
    least = f"{min(sizes):,} to " * (min(sizes) < max(sizes))
    return f"{len(sizes):,} ({least}{counted(max(sizes), noun)}{' each' * (len(sizes) > 1)})"


def tally(names: Iterable[str]) -> str:
    """Each name with how often it occurs, the commonest first, such as "early 12, late 9"."""
    return ", ".join(f"{name} {count:,}" for name, count in Counter(names).most_common())


def listed(names: Iterable[str]) -> str:
    """Each name once, in order, with commas between."""
    return ", ".join(dict.fromkeys(names))


def caption(id: str, name: str | None) -> str:
    """An id, with its name in brackets if that says more."""
    return f"{id} ({name})" if name and name != id else id


def scope_of(plan: Plan) -> BoundScope:
    """What a plan's proofs cover. A `duties` plan that does not say is read as making the smaller claim."""
    return plan.bound_scope or ("blocks" if plan.problem == "duties" else "problem")


def held_fixed(plan: Plan, phrase: str) -> str:
    """The `phrase`, with "blocks" or "duties" for its `{}`, if a plan's proofs hold only for its own; else nothing."""
    return "" if scope_of(plan) == "problem" else phrase.format(scope_of(plan))


def status_words(plan: Plan, work: str) -> str:
    """The status, and just what it claims. `work` is the noun for what the problem serves."""
    scope, with_these = scope_of(plan), held_fixed(plan, " with these {}")
    if plan.status == "optimal" and scope != "problem":
        chosen = f"their {_CHOSEN[scope]} cannot cost less"
        return f"optimal for these {scope}: {chosen}, but other {scope} may allow cheaper ones"
    if plan.status == "optimal":
        return "optimal: no plan costs less"
    if plan.status == "feasible":
        return "feasible: a complete, legal plan"
    if plan.status == "infeasible":
        return f"infeasible: no plan{with_these} can keep the rules"
    if plan.proven_incomplete:
        return f"incomplete: it is proven that no plan{with_these} serves every {work}"
    return "incomplete: some work is unserved"


def short_status(plan: Plan) -> str:
    """The status for a table's cell, beside a bound and a gap that it qualifies too."""
    has_proof = plan.lower_bound is not None or plan.proven_incomplete or plan.status == "infeasible"
    remarks = ["proven"] if plan.proven_incomplete else []
    if has_proof and (for_its := held_fixed(plan, "for its {}")):
        remarks.append(f"bound {for_its}" if plan.status == "feasible" else for_its)
    return f"{plan.status} ({' '.join(remarks)})" if remarks else plan.status


def outcome(plan: Plan, wording: Wording, breaches: Sequence[str]) -> Outcome:
    """The verdict on a plan. With any `breaches` of the rules, it says nothing of the plan's own status."""
    work, cost = wording.work, wording.cost
    if breaches:
        headline = f"This plan breaks the rules in {counted(len(breaches), 'place')}"
        return Outcome("bad", headline, "It should not be used until the breaches below are mended.")
    if plan.status in ("infeasible", "incomplete"):
        return _outcome_with_unserved_work(plan, work, cost)
    tone, headline, proof = _proof_of_cost(plan)
    but = f" but {len(plan.unserved):,} that may be left out," if plan.unserved else ""
    return Outcome(tone, headline, f"It serves every {work}{but} and keeps every rule. {proof} {cost}")


def _outcome_with_unserved_work(plan: Plan, work: str, cost: str) -> Outcome:
    no_plan = "No plan" + held_fixed(plan, " with these {}")
    must_give = held_fixed(plan, "the {}, ") + "a rule or a limit"
    proof = f"This is proven, so more time will not help: {must_give} of the fleet must change."
    if plan.status == "infeasible":
        return Outcome("bad", f"{no_plan} can keep all the rules", proof)
    headline = f"This plan leaves {counted(len(plan._missing), work)} unserved"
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
    scope, rivals = scope_of(plan), "no plan" + held_fixed(plan, " with these {}")
    caveat = "" if scope == "problem" else f" Other {scope} may allow cheaper {_CHOSEN[scope]}."
    if plan.status == "optimal":
        headline = f"This is the cheapest plan {held_fixed(plan, 'for these {}') or 'possible'}"
        return Outcome("good", headline, f"It is proven that {rivals} costs less.{caveat}")
    proof = (
        f"It is proven that {rivals} costs less than {plan.lower_bound:,.2f}, so a better one could save "
        f"{plan.cost - plan.lower_bound:,.2f} at most, and perhaps nothing.{caveat}"
    )
    if plan.gap > _SMALL_GAP:
        proof += f" More time{'' if plan._proving else ', or “runcut certify”,'} may narrow this gap."
    headline = f"{rivals.capitalize()} can be more than {percent(plan.gap)} cheaper than this one"
    return Outcome("good" if plan.gap <= _SMALL_GAP else "fair", headline, proof)


def percent(gap: float) -> str:
    """A gap as a percentage. It is rounded up, as it is stated as a limit."""
    places = 2 if gap < 0.01 else 1
    return f"{-(-round(gap * 10 ** (places + 2), 6) // 1) / 10**places:.{places}f}%"
