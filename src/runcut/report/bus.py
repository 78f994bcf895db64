"""The key figures of blocks and duties."""

from collections.abc import Iterator

from runcut.instances.plan import Plan


def bus_figures(plan: Plan) -> Iterator[tuple[str, str]]:
    if plan.blocks:
        moves = [activity for block in plan.blocks for activity in block.activities]
        full, empty = (
            sum(move.km or 0 for move in moves if move.kind == kind) for kind in ("trip", "deadhead")
        )
        yield "Trips", f"{sum(len(block.trips) for block in plan.blocks):,} ({full:,.0f} km)"
        yield "Buses", f"{len(plan.blocks):,} ({empty:,.0f} km empty)"
    if plan.duties:
        work = [activity for duty in plan.duties for activity in duty.activities]
        paid = sum(step.end - step.start for step in work)
        on_trips = sum(step.end - step.start for step in work if step.trip is not None)
        share = f", {on_trips / paid:.0%} of them on trips" if paid else ""
        yield "Duties", f"{len(plan.duties):,} ({paid / 3600:,.1f} paid hours{share})"
