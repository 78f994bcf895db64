"""Writes an electric bus's charges, and its state of charge, into its block."""

from collections.abc import Iterable, Iterator, Sequence

from runcut.instances.plan import BlockActivity
from runcut.problems.blocks.pricing.battery import Battery
from runcut.problems.blocks.pricing.links import Bus, Links
from runcut.problems.blocks.pricing.plugs import Charge


def with_charges(
    links: Links, bus: Bus, moves: Iterable[BlockActivity], charges: Sequence[Charge]
) -> Iterator[BlockActivity]:
    """The trips and deadheads of a block with its `charges` between them, each with the state of charge at its end.

    The charges of the night are left out.
    """
    battery = links.batteries[bus.fleet]
    if battery is None:
        yield from moves
        return
    energy, after, index = 1.0, -1, links.places.index
    for move in moves:
        place = index[move.origin]
        for charge in charges if after < len(bus.trips) - 1 else ():
            if (charge.after, charge.place) == (after, place) and move.start >= charge.end:
                rate = battery.rate(place, charge.kw)
                is_full = battery.recharge_seconds is not None
                energy = 1.0 if is_full else min(1.0, energy + rate * (charge.end - charge.start))
                yield _activity(battery, charge, move.origin, round(battery.soc(energy), 6))
        after += move.kind == "trip"
        km = (
            links.km[bus.trips[after]]
            if move.kind == "trip"
            else links.places.km[place, index[move.destination]]
        )
        energy -= float(km) / battery.range_km
        yield move.model_copy(update={"soc": round(battery.soc(max(energy, 0.0)), 6)})


def overnight(links: Links, bus: Bus, charges: Sequence[Charge]) -> tuple[BlockActivity, ...]:
    """Those of a block's `charges` that come after its last pull-in."""
    battery, depot = links.batteries[bus.fleet], links.problem.depots[links.depot(bus)].name
    night = (charge for charge in charges if charge.after == len(bus.trips) - 1)
    return tuple(_activity(battery, charge, depot, None) for charge in night if battery)


def _activity(battery: Battery, charge: Charge, at: str, soc: float | None) -> BlockActivity:
    kw = charge.kw if charge.kw < battery.kw[charge.place] else None
    return BlockActivity(
        kind="charge", origin=at, destination=at, start=charge.start, end=charge.end, km=0.0, soc=soc, kw=kw
    )
