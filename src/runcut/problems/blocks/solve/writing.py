"""Writes blocks into a plan, with every trip, deadhead and charge spelled out.

Times are seconds of the service day. A pull-out arrives as its trip starts, and every other deadhead leaves as the
trip before it ends. Pull-outs and pull-ins are listed even if they have no length, because two deadheads between
trips are how a plan shows a visit to the depot. `duties` and `integrated` write their blocks with this too.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence

from runcut.instances.plan import Block, BlockActivity, Plan, Unserved
from runcut.problems.blocks.construct.naming import block_ids
from runcut.problems.blocks.pricing.charging import charges
from runcut.problems.blocks.pricing.links import Bus, Links
from runcut.problems.blocks.pricing.plugs import Charge
from runcut.problems.blocks.solve.charges import overnight, with_charges


def write_blocks(links: Links, buses: Iterable[Bus], unserved: Mapping[int, str]) -> Plan:
    """A plan with these blocks, and with no duties, cost or status yet.

    Args:
        links: The timetable that the blocks are for.
        buses: Blocks that are legal together, plugs included.
        unserved: For each trip that is left out, by its index, the reason.
    """
    trips, buses = links.problem.timetable.trips, in_plan_order(links, buses)
    ids, booked = block_ids(links.problem, buses), charges(links, buses)
    assert booked is not None
    return Plan(
        problem=links.problem.name,
        unserved=tuple(Unserved(id=trips[trip].id, reason=unserved[trip]) for trip in sorted(unserved)),
        blocks=tuple(_block(links, *block) for block in zip(ids, buses, booked, strict=True)),
    )


def in_plan_order(links: Links, buses: Iterable[Bus]) -> list[Bus]:
    """The blocks as a plan lists them: by the time of their pull-out."""

    def pull_out(bus: Bus) -> int:
        first = bus.trips[0]
        return int(links.start[first] - links.out_seconds[links.depot(bus), first])

    return sorted(buses, key=lambda bus: (pull_out(bus), bus))


def _block(links: Links, name: str, bus: Bus, booked: Sequence[Charge]) -> Block:
    problem = links.problem
    return Block(
        id=name,
        depot=problem.depots[links.depot(bus)].name,
        type=links.types[links.fleets[bus.fleet].type].name,
        trips=tuple(problem.timetable.trips[trip].id for trip in bus.trips),
        activities=tuple(with_charges(links, bus, _moves(links, bus), booked)),
        overnight=overnight(links, bus, booked),
    )


def _moves(links: Links, bus: Bus) -> Iterator[BlockActivity]:
    """The trips and deadheads of a block."""
    places, depot = links.places, links.problem.depots[links.depot(bus)].name
    trips = [links.problem.timetable.trips[trip] for trip in bus.trips]

    def travel(origin: str, destination: str) -> int:
        return int(places.bus_seconds[places.index[origin], places.index[destination]])

    def deadhead(origin: str, destination: str, start: int, end: int) -> BlockActivity:
        km = round(float(places.km[places.index[origin], places.index[destination]]), 6)
        return BlockActivity(
            kind="deadhead", origin=origin, destination=destination, start=start, end=end, km=km
        )

    for position, trip in enumerate(trips):
        start, end, before = int(trip.start), int(trip.end), trips[position - 1]
        if position == 0 or bus.via_depot[position - 1]:
            yield deadhead(depot, trip.origin, start - travel(depot, trip.origin), start)
        elif places.index[before.destination] != places.index[trip.origin]:
            # An agency's link, or one between linked trips, may be faster than the travel times allow.
            arrives = min(int(before.end) + travel(before.destination, trip.origin), start)
            yield deadhead(before.destination, trip.origin, int(before.end), arrives)
        yield BlockActivity(
            kind="trip",
            origin=trip.origin,
            destination=trip.destination,
            start=start,
            end=end,
            km=round(trip.km, 6),
            trip=trip.id,
        )
        if position == len(trips) - 1 or bus.via_depot[position]:
            yield deadhead(trip.destination, depot, end, end + travel(trip.destination, depot))
