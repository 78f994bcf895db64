"""Reads `--lock`, which names the parts of a start plan that must stay, and checks that they are legal."""

from collections.abc import Collection, Iterable, Mapping, Sequence

from runcut.instances.checking.verdict import Breach
from runcut.instances.config.section import suggest
from runcut.instances.errors import InputError
from runcut.instances.plan import Plan, Units
from runcut.problems.common.checking import check_plan
from runcut.problems.common.work import accounted, faults_of
from runcut.problems.kind import Problem, kind_of
from runcut.problems.records import Locks

__all__ = ["Locks", "faults_without_drivers", "locks_of", "read_locks", "require_legal"]

_VEHICLES = ("block", "route")  # They are checked apart from the rest of the plan, which may be outdated.
_HELD_WHOLE = (*_VEHICLES, "duty")  # `Locks` has a field for each of these, and only the ids of other units.
_OF_A_WHOLE_PLAN = {"unserved", "no_driver", "no_bus", "one_way", "min_buses", "min_duties"}


def read_locks(problem: Problem, start: Plan, names: Iterable[str], faults: Sequence[Breach]) -> Locks:
    """`faults` are the start plan's. A name is such as `block:3`, `duty:7,8`, or `routes` for all of them."""
    known = [units for units in start._units() if units.noun in kind_of(problem).lockable]
    chosen = {unit for name in names for unit in _units(str(name), known)}
    locks = locks_of(start, {noun: {id for id in ids if f"{noun} {id}" in chosen} for noun, _, ids in known})
    places = {f"route {place}": f"route {number}" for place, number in enumerate(locks.routes, 1)}
    has_vehicles = locks.blocks or locks.routes
    for fault in (
        *(faults_without_drivers(problem, locks.vehicles(problem)) if has_vehicles else ()),
        *(fault for fault in faults if fault.where in chosen and fault.where.split()[0] not in _VEHICLES),
    ):
        where = "together" if fault.where == "plan" else places.get(fault.where, fault.where)
        raise InputError(f"lock: what is locked is not legal: {Breach(fault.rule, where, fault.message)}")
    return locks


def locks_of(plan: Plan, ids: Mapping[str, Collection[str]]) -> Locks:
    """Locks on the units of a plan with these ids, by their noun. It does not ask whether they are legal."""
    others = {
        noun: own
        for noun, _, contents in plan._units()
        if noun not in _HELD_WHOLE and (own := tuple(id for id in contents if id in ids.get(noun, ())))
    }
    return Locks(
        tuple(block for block in plan.blocks if block.id in ids.get("block", ())),
        tuple(duty for duty in plan.duties if duty.id in ids.get("duty", ())),
        {number: route for number, route in enumerate(plan.routes, 1) if str(number) in ids.get("route", ())},
        others,
    )


def faults_without_drivers(problem: Problem, plan: Plan) -> list[Breach]:
    """What is wrong with some blocks or routes, whatever else is planned beside them."""
    alone = accounted(problem, plan.model_copy(update={"duties": (), "cars": ()}), "")
    return [fault for fault in check_plan(problem, alone).breaches if fault.rule not in _OF_A_WHOLE_PLAN]


def require_legal(problem: Problem, plan: Plan) -> None:
    """Blames the locks for any fault in a plan that keeps them."""
    if faults := faults_of(problem, plan):
        raise InputError(f"lock: no legal plan was found that keeps what is locked: {faults[0]}")


def _units(name: str, known: Sequence[Units]) -> list[str]:
    """As `check` names them."""
    word, *rest = name.strip().split(":" if ":" in name else " ", 1)
    word = word.strip().lower()
    listed = "".join(rest).strip()
    units = next((own for own in known if word == own.plural or (listed and word == own.noun)), None)
    if units is None:
        forms = [f"{own.noun}:ID, or {own.plural} for all" for own in known]
        raise InputError(f"lock: {name!r} should be {'; or '.join(forms)}")
    kind, ids = units.noun, list(units.contents)
    if not ids:
        raise InputError(f"lock: the start plan has no {kind} to lock")
    wanted = (
        ids if not listed else [listed] if listed in ids else [part.strip() for part in listed.split(",")]
    )
    for unknown in (part for part in wanted if part not in ids):
        raise InputError(
            f"lock: the start plan has no {kind} {unknown!r}; {suggest(unknown, list(ids))[:200]}"
        )
    return [f"{kind} {part}" for part in wanted]
