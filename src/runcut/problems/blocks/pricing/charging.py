"""Decides when the buses of some blocks charge, within the plugs.

Known bookings are tried first, then booking bus by bus in a few orders, and last a MIP of limited size. So finding
no charges does not prove that there are none; `ruled_out` says when it does.
"""

from collections.abc import Iterable, Mapping, Sequence

from runcut.instances.plan import Block
from runcut.problems.blocks.pricing.links import Bus, Links
from runcut.problems.blocks.pricing.plugs import Booking, Bookings, Charge, Plugs
from runcut.problems.blocks.pricing.sharing import share_plugs
from runcut.problems.blocks.pricing.stands import Day, day_of

_ORDERS = 4  # The orders in which buses book in turn, before the far slower MIP is tried.


def keeps_charge(links: Links, bus: Bus) -> bool:
    """Whether a bus gets through its day if it has the plugs to itself."""
    day = day_of(links, bus)
    return day is None or day.lasts(day.stands)


def charges(links: Links, buses: Sequence[Bus]) -> list[tuple[Charge, ...]] | None:
    """Each bus's charges within the plugs; None if none are found.

    The buses' order does not matter. Once it has found charges for some buses, it finds them for any part of these.
    """
    booking = links.bookings.find(buses) if links.plugs else None
    if booking is None:
        booking = _search(links, buses)[0]
    return None if booking is None else [booking[bus] for bus in buses]


def shares_plugs(links: Links, buses: Sequence[Bus]) -> bool:
    """Whether charges are found for buses that each keep their charge. It is free where plugs are not limited."""
    return not links.plugs or charges(links, buses) is not None


def ruled_out(links: Links, buses: Sequence[Bus]) -> bool:
    """Whether it is proven that these buses have no charges."""
    return links.bookings.find(buses) is None and _search(links, buses)[1]


def book_beside(links: Links, kept: Sequence[Bus], buses: Iterable[Bus]) -> tuple[list[Bus], Plugs]:
    """Those of `buses` that find plugs in turn, without moving a charge of the kept ones, and all that is booked."""
    known = charges(links, kept)
    assert known is not None
    booking: Booking = dict(zip(kept, known, strict=True))
    plugs, booked = Plugs(links.plugs, (charge for own in known for charge in own)), []
    for bus in buses:
        day = day_of(links, bus)
        if (own := day.book(plugs) if day else ()) is not None:
            plugs.book(own)
            booking[bus] = own
            booked.append(bus)
    if booked:
        links.bookings.add(booking)
    return booked, plugs


def remember_charges(links: Links, buses: Sequence[Bus], blocks: Iterable[Block]) -> None:
    """Takes the charges of a legal plan, whose blocks these buses are, as they may be hard to find again."""
    links.bookings.add({bus: _written(links, block) for bus, block in zip(buses, blocks, strict=True)})


def pin_charges(links: Links, locked: Mapping[Block, Bus], legal: Mapping[Block, Bus]) -> None:
    """From now on all other buses charge around the `locked` ones. It forgets all charges but those of the `legal`."""
    links.pinned = {bus: _written(links, block) for block, bus in locked.items()} if links.plugs else {}
    links.bookings = Bookings()
    remember_charges(links, list(legal.values()), legal)


def _written(links: Links, block: Block) -> tuple[Charge, ...]:
    after, own = -1, []
    for activity in block.activities:
        after += activity.kind == "trip"
        if activity.kind == "charge":
            own.append(Charge(after, links.places.index[activity.origin], activity.start, activity.end))
    return tuple(own)


def _search(links: Links, buses: Sequence[Bus]) -> tuple[Booking | None, bool]:
    """A booking, or else whether there is proven to be none."""
    buses = sorted({*buses, *links.pinned})
    days = {bus: day for bus in buses if (day := day_of(links, bus))}
    if not all(day.lasts(day.stands) for day in days.values()):
        return None, True
    near = links.bookings.nearest(buses)
    found = _in_turn(links, days, {bus: near[bus] for bus in days if bus in near} | links.pinned)
    if found is None and links.plugs and not any(links.pinned.values()):
        shared = share_plugs(list(days.values()), links.plugs)
        if shared.charges is None:
            return None, shared.ruled_out
        found = dict(zip(days, shared.charges, strict=True))
    if found is None:
        return None, False
    booking: Booking = {bus: found.get(bus, ()) for bus in buses}
    if links.plugs:
        links.bookings.add(booking)
    return booking, False


def _in_turn(
    links: Links, days: Mapping[Bus, Day], given: Mapping[Bus, tuple[Charge, ...]]
) -> dict[Bus, tuple[Charge, ...]] | None:
    """The buses that use most come first. One that finds no plug goes to the front, and all is booked anew."""
    order = sorted(days, key=lambda bus: -sum(days[bus].used))
    for _ in range(_ORDERS):
        found = dict(given)
        plugs = Plugs(links.plugs, (charge for own in found.values() for charge in own))
        for bus in (bus for bus in order if bus not in given):
            if (own := days[bus].book(plugs)) is None:
                break
            plugs.book(own)
            found[bus] = own
        else:
            return found
        order.remove(bus)
        order, given = [bus, *order], links.pinned
    return None
