"""The key figures of blocks and duties."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

from runcut.instances.plan import Block, Plan
from runcut.problems.transit.model.peak import peak_buses


def bus_figures(plan: Plan) -> Iterator[tuple[str, str]]:
    if plan.blocks:
        yield from _block_figures(plan.blocks)
    if plan.duties and not any(duty.activities for duty in plan.duties):
        yield "Duties", f"{len(plan.duties):,}"
    elif plan.duties:
        work = [activity for duty in plan.duties for activity in duty.activities]
        on_duty = sum(step.end - step.start for step in work if step.mark != "split")
        on_trips = sum(
            step.end - step.start for step in work if step.kind == "drive" and step.trip is not None
        )
        share = f", {on_trips / on_duty:.0%} of them on trips" if on_duty else ""
        yield "Duties", f"{len(plan.duties):,} ({on_duty / 3600:,.1f} hours on duty{share})"
        yield "Duty types", _tally(duty.type for duty in plan.duties)
        if len({duty.depot for duty in plan.duties}) > 1:
            yield "Based at", _tally(duty.depot for duty in plan.duties)
    if plan.cars:
        yield "Staff cars", f"{len(plan.cars):,} ({sum(len(car.legs) for car in plan.cars):,} legs)"
    if (before := plan.sequential) and plan.cost is not None:
        yield "Sequential", f"{before.cost:,.2f} with {before.buses:,} buses and {before.duties:,} duties"
        saving = before.cost - plan.cost
        share = f" ({saving / before.cost:.2%})" if before.cost else ""
        buses, duties = before.buses - len(plan.blocks), before.duties - len(plan.duties)
        yield (
            "Saving",
            f"{saving:,.2f}{share}, {_fewer(buses, 'bus', 'buses')}, {_fewer(duties, 'duty', 'duties')}",
        )


def _block_figures(blocks: Sequence[Block]) -> Iterator[tuple[str, str]]:
    moves = [activity for block in blocks for activity in block.activities]
    full, empty = (sum(move.km or 0 for move in moves if move.kind == kind) for kind in ("trip", "deadhead"))
    has_km = any(move.km is not None for move in moves)
    yield "Trips", f"{sum(len(block.trips) for block in blocks):,}" + f" ({full:,.0f} km)" * has_km
    yield "Buses", _buses(blocks) + f" ({empty:,.0f} km empty)" * has_km
    if len({block.depot for block in blocks}) > 1:
        yield "Bus depots", _tally(f"{block.depot}:" for block in blocks)
    if types := [block.type for block in blocks if block.type is not None]:
        yield "Bus types", _tally(f"{name}:" for name in types)
    if levels := [
        (move.soc, block.id) for block in blocks for move in block.activities if move.soc is not None
    ]:
        charges = [move.end - move.start for move in moves if move.kind == "charge"]
        yield "Charges", f"{len(charges):,} ({sum(charges) / 3600:,.1f} hours)"
        yield "Least charge", "{:z.1%}, on block {}".format(*min(levels))


def _buses(blocks: Sequence[Block]) -> str:
    peak = peak_buses(blocks)
    if peak is None or peak == len(blocks):
        return f"{len(blocks):,}"
    return f"{peak:,} at the peak, for {len(blocks):,} blocks"


def _fewer(saved: int, one: str, many: str) -> str:
    if not saved:
        return f"as many {many}"
    return f"{abs(saved):,} {one if abs(saved) == 1 else many} {'fewer' if saved > 0 else 'more'}"


def _tally(names: Iterable[str]) -> str:
    return ", ".join(f"{name} {count:,}" for name, count in Counter(names).most_common())
