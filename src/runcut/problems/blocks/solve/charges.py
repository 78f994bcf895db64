"""Writes an electric bus's charges, and its state of charge, into its block."""

from collections.abc import Iterable, Iterator, Sequence

from runcut.instances.plan import BlockActivity
from runcut.problems.blocks.pricing.links import Bus, Links
from runcut.problems.blocks.pricing.plugs import Charge


def with_charges(
    links: Links, bus: Bus, moves: Iterable[BlockActivity], charges: Sequence[Charge]
) -> Iterator[BlockActivity]:
    """The trips and deadheads of a block with its `charges` between them, each with the state of charge at its end."""
    battery = links.batteries[bus.fleet]
    if battery is None:
        yield from moves
        return
    energy, after, index = 1.0, -1, links.places.index
    for move in moves:
        place = index[move.origin]
        for charge in charges:
            if (charge.after, charge.place) == (after, place) and move.start >= charge.end:
                rate = battery.per_second.item(place)
                energy = min(1.0, energy + rate * (charge.end - charge.start)) if rate else 1.0
                yield BlockActivity(
                    kind="charge",
                    origin=move.origin,
                    destination=move.origin,
                    start=charge.start,
                    end=charge.end,
                    km=0.0,
                    soc=round(battery.soc(energy), 6),
                )
        after += move.kind == "trip"
        km = (
            links.km[bus.trips[after]]
            if move.kind == "trip"
            else links.places.km[place, index[move.destination]]
        )
        energy -= float(km) / battery.range_km
        yield move.model_copy(update={"soc": round(battery.soc(max(energy, 0.0)), 6)})
