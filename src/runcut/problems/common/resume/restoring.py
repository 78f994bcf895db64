"""Puts the locked parts into a plan as they were, under their own ids."""

from collections.abc import Collection, Hashable, Mapping, Sequence
from itertools import count

from runcut.instances.plan import Duty, Plan
from runcut.problems.records import Locks


def restored(plan: Plan, locks: Locks, names: Mapping[tuple[str, ...], str] | None = None) -> Plan:
    """Each takes the place of its twin, if the plan has one. `names` are the ids of other blocks, by their trips."""
    routes = list(plan.routes)
    for number, route in locks.routes.items():
        routes.insert(number - 1, route)

    locked = {block.trips for block in locks.blocks}
    names = {**(names or {}), **{block.trips: block.id for block in locks.blocks}}
    ids = _renamed({block.id: names.get(block.trips) for block in plan.blocks}, names.values())
    blocks = [
        block.model_copy(update={"id": ids[block.id]}) for block in plan.blocks if block.trips not in locked
    ]

    duties = [with_ids(duty, "block", ids) for duty in plan.duties]
    twins = {_first_work(duty): duty for duty in duties}
    kept, cars = list[Duty](), dict[str, str]()
    for duty in locks.duties:
        if twin := twins.pop(_first_work(duty), None):
            duty = _in_the_cars_of(twin, duty, cars)
        kept.append(duty)
    free = _renamed(dict.fromkeys(duty.id for duty in twins.values()), [duty.id for duty in kept])
    kept += (duty.model_copy(update={"id": free[duty.id]}) for duty in twins.values())
    cars = _renamed({car.id: cars.get(car.id) for car in plan.cars}, cars.values())
    parts = {
        "blocks": [*locks.blocks, *blocks],
        "duties": [with_ids(duty, "car", cars) for duty in kept],
        "cars": [car.model_copy(update={"id": cars[car.id]}) for car in plan.cars],
    }
    ordered = {key: tuple(sorted(own, key=_by_id)) for key, own in parts.items()}  # type: ignore[call-overload]
    return plan.model_copy(update={**ordered, "routes": tuple(routes)})


def _by_id(part: Duty) -> tuple[int, str]:
    return len(part.id), part.id


def _renamed(wishes: Mapping[str, str | None], taken: Collection[str]) -> dict[str, str]:
    """Those with no wish are numbered around the ids that are taken."""
    taken = set(taken)
    free = (name for name in map(str, count(1)) if name not in taken)
    return {old: next(free) if new is None else new for old, new in wishes.items()}


def with_ids(duty: Duty, key: str, ids: Mapping[str, str]) -> Duty:
    """The duty with new `ids` for the blocks or the cars, as `key` says, that its activities name."""
    activities = (
        work.model_copy(update={key: ids[name]}) if (name := getattr(work, key)) in ids else work
        for work in duty.activities
    )
    return duty.model_copy(update={"activities": tuple(activities)})


def _first_work(duty: Duty) -> Hashable:
    with_bus = [work for work in duty.activities if work.block is not None and work.kind != "ride"]
    drives: Sequence[Hashable] = [(w.block, w.start, w.trip) for w in with_bus if w.kind == "drive"]
    trips = next((work.trip for work in with_bus if work.trip), None)
    return (*drives[:1], trips) if drives else tuple((work.block, work.start) for work in with_bus[:1])


def _in_the_cars_of(twin: Duty, duty: Duty, names: dict[str, str]) -> Duty:
    """Cars are matched anew, as other drivers share them. `names` gets each one's old id, where that is free."""
    cars = iter([work.car for work in twin.activities if work.kind == "car"])
    activities = []
    for work in duty.activities:
        if work.car is not None and (car := next(cars, None)) is not None:
            if car not in names and work.car not in names.values():
                names[car] = work.car
            work = work.model_copy(update={"car": car})
        activities.append(work)
    return duty.model_copy(update={"activities": tuple(activities)})
