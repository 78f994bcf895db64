"""Decides when the buses of some blocks charge, within the plugs and the power of each site.

Known bookings are tried first, then booking bus by bus, and then a MIP of limited size and negotiation among all the
buses. So finding no charges does not prove that there are none; `ruled_out` says when it does. Where buses must be
refilled, their charges include those of the night.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain

from runcut.instances.plan import Block
from runcut.problems.blocks.pricing.links import Bus, Links
from runcut.problems.blocks.pricing.negotiation import MINUTE, negotiated
from runcut.problems.blocks.pricing.plugs import Booking, Bookings, Charge, Plugs
from runcut.problems.blocks.pricing.sharing import share_plugs
from runcut.problems.blocks.pricing.stands import Day, day_of

# These three trade time against the chance of finding charges, and are rules of thumb.
_FEW_BUSES = 12  # With more, the MIP is slow and seldom finds what negotiation has missed.
_ORDERS = 4  # The orders in which a few buses book in turn. More buses have one, and then negotiate.
_CELL_SECONDS = MINUTE, 10  # Of the negotiations among a few buses.

_Found = dict[Bus, tuple[Charge, ...]]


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
    """Whether charges are found for blocks that are paths of a network. It is free unless plugs or nights count."""
    return not (links.plugs or links.refills) or charges(links, buses) is not None


def ruled_out(links: Links, buses: Sequence[Bus]) -> bool:
    """Whether it is proven that these buses have no charges."""
    return links.bookings.find(buses) is None and _search(links, buses, proving=True)[1]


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
    if booked and links.plugs:
        links.bookings.add(booking)
    return booked, plugs


def most_that_fit(links: Links, kept: Sequence[Bus], buses: Sequence[Bus]) -> list[Bus]:
    """Those of `buses` that negotiation finds room for. It may move the charges of the kept ones, and gives up the
    blocks that clash most for their number of trips.
    """
    able = [bus for bus in buses if keeps_charge(links, bus)]
    if not links.plugs:
        return able
    every, free = sorted({*kept, *able, *links.pinned}), set(able)
    days = {bus: day for bus in every if (day := day_of(links, bus))}
    worth = {bus: len(bus.trips) * (bus in free) for bus in days}
    tries = _negotiated(links, days, links.bookings.find(kept) or {}, worth)
    if (found := max(tries, key=lambda own: sum(map(worth.__getitem__, own)), default=None)) is None:
        return []
    booking: Booking = {bus: found.get(bus, ()) for bus in every if bus in found or bus not in days}
    links.bookings.add(booking)
    return [bus for bus in able if bus in booking]


def remember_charges(links: Links, buses: Sequence[Bus], blocks: Iterable[Block]) -> None:
    """Takes the charges of a legal plan, whose blocks these buses are, as they may be hard to find again."""
    links.bookings.add({bus: _written(links, bus, block) for bus, block in zip(buses, blocks, strict=True)})


def pin_charges(links: Links, locked: Mapping[Block, Bus], legal: Mapping[Block, Bus]) -> None:
    """From now on all other buses charge around the `locked` ones. It forgets all charges but those of the `legal`."""
    links.pinned = {bus: _written(links, bus, block) for block, bus in locked.items() if links.plugs}
    links.bookings = Bookings()
    remember_charges(links, list(legal.values()), legal)


def _written(links: Links, bus: Bus, block: Block) -> tuple[Charge, ...]:
    after, own, battery = -1, [], links.batteries[bus.fleet]
    for activity in (*block.activities, *(block.overnight if links.refills else ())):
        after += activity.kind == "trip"
        if activity.kind == "charge" and battery:
            place = links.places.index[activity.origin]
            kw = battery.kw.item(place) if activity.kw is None else activity.kw
            own.append(Charge(after, place, activity.start, activity.end, kw))
    return tuple(own)


def _search(links: Links, buses: Sequence[Bus], proving: bool = False) -> tuple[Booking | None, bool]:
    """A booking, or else whether there is proven to be none. Only if `proving` do many buses get a MIP."""
    buses = sorted({*buses, *links.pinned})
    days = {bus: day for bus in buses if (day := day_of(links, bus))}
    if not all(day.lasts(day.stands) for day in days.values()):
        return None, True
    near = links.bookings.nearest(buses)
    found = _in_turn(links, days, {bus: near[bus] for bus in days if bus in near} | links.pinned)
    if found is None and links.plugs:
        key = tuple(days), proving and len(days) > _FEW_BUSES
        if key not in links.bookings.refused:
            found, is_proven = _together(links, days, near, proving)
            if found is None:
                links.bookings.refused[key] = is_proven
        if found is None:
            return None, links.bookings.refused[key]
    if found is None:
        return None, False
    booking: Booking = {bus: found.get(bus, ()) for bus in buses}
    if links.plugs:
        links.bookings.add(booking)
    return booking, False


def _together(
    links: Links, days: Mapping[Bus, Day], near: Booking, proving: bool
) -> tuple[_Found | None, bool]:
    """Charges by the methods that weigh all the buses at once, or else whether there are proven to be none."""
    are_few = len(days) <= _FEW_BUSES
    if not are_few and (found := next(_negotiated(links, days, near), None)) is not None:
        return found, False
    if (are_few or proving) and not any(links.pinned.values()):
        shared = share_plugs(list(days.values()), links.plugs)
        if shared.charges is not None:
            return dict(zip(days, shared.charges, strict=True)), False
        if shared.ruled_out:
            return None, True
    tries = (_negotiated(links, days, near, cell_seconds=cell) for cell in _CELL_SECONDS if are_few)
    return next(chain.from_iterable(tries), None), False


def _negotiated(
    links: Links,
    days: Mapping[Bus, Day],
    near: Booking,
    worth: Mapping[Bus, float] | None = None,
    cell_seconds: int = MINUTE,
) -> Iterator[_Found]:
    """The charges that negotiation finds at full power, and then at the lower power that uses all of a site's.

    It starts from those in `near`. With `worth`, buses may be missing, as `negotiated` says.
    """
    buses = [bus for bus in days if bus not in links.pinned]
    pinned = [charge for own in links.pinned.values() for charge in own]
    known, values = [near.get(bus, ()) for bus in buses], [worth[bus] for bus in buses] if worth else ()

    def ways() -> Iterator[list[Day]]:
        yield (fast := [days[bus] for bus in buses])
        if (slow := [day.slowed(links.plugs) for day in fast]) != fast:
            yield slow

    for own in ways():
        if (found := negotiated(own, links.plugs, known, pinned, values, cell_seconds)) is not None:
            kept = {bus: times for bus, times in zip(buses, found, strict=True) if times is not None}
            yield kept | {bus: times for bus, times in links.pinned.items() if bus in days}


def _in_turn(links: Links, days: Mapping[Bus, Day], given: _Found) -> _Found | None:
    """The buses that use most come first. One that finds no plug goes to the front, and all is booked anew."""
    order = sorted(days, key=lambda bus: -sum(days[bus].used))
    for _ in range(_ORDERS if len(days) <= _FEW_BUSES else 1):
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
