"""Tells what a repair did to a start plan, and why."""

from collections.abc import Hashable, Sequence

from runcut.instances.checking.verdict import Breach
from runcut.instances.notes import grouped, listed
from runcut.instances.plan import Plan
from runcut.problems.common.work import served_by, work_of
from runcut.problems.kind import Problem, kind_of

_MOST_NAMED = 10
_BOOKKEEPING = ("unserved_list", "status")


def changes(problem: Problem, start: Plan, mended: Plan, faults: Sequence[Breach]) -> list[str]:
    """Warnings for the user. `faults` are the start plan's, and each part's first is given as its reason."""
    before, after = _parts(start), _parts(mended)
    counts, gone = [], []
    for plural, own in before.items():
        same = set(after[plural].values())
        lost = [name for name, content in own.items() if content not in same]
        counts += [f"{len(own) - len(lost)} of {len(own)} {plural}"] * bool(own)
        gone += lost
    summary = f"the start plan was repaired; it keeps {' and '.join(counts) or 'nothing'}"
    lines = [summary + (f", and changes or drops {listed(gone, _MOST_NAMED)}" if gone else "")]

    kind = kind_of(problem)
    if "duty" in kind.lockable and start.blocks and not start.duties:
        lines.append("the start plan has no duties, so they are planned for its blocks")
        faults = [fault for fault in faults if fault.rule != "no_driver"]
    reasons = {fault.where: fault for fault in reversed(faults) if fault.rule not in _BOOKKEEPING}
    ordered = list(reversed(reasons.values()))
    if ordered:
        lines.append(grouped("parts of the start plan that break a rule", list(map(str, ordered))))
    known = served_by(start) | {entry.id for entry in start.unserved}
    if new := [name for name in work_of(problem) if name not in known]:
        lines.append(f"{kind.work_name} that the start plan lacks: {listed(new, _MOST_NAMED)}")
    return lines


def _parts(plan: Plan) -> dict[str, dict[str, Hashable]]:
    """By the plural of each sort of unit, what each one is made of, under its name as `check` gives it."""
    return {
        plural: {f"{noun} {id}": content for id, content in contents.items()}
        for noun, plural, contents in plan._units()
    }
