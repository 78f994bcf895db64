"""A problem's bus types and chargers, with every inherited key and every name resolved.

In a config, a type may leave keys to `vehicles`, and names its depots and routes. Solvers and checkers use the
resolved form, in which each type has all its values, and depots and chargers are found by number.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from runcut.instances.config.section import suggest
from runcut.instances.errors import InputError
from runcut.instances.notes import listed
from runcut.instances.timetable import Timetable, Trip
from runcut.problems.transit.model.chargers import Charger
from runcut.problems.transit.model.fleet import BATTERY_KEYS, RANGE_KEYS, BusType, Vehicles
from runcut.problems.transit.model.places import Places
from runcut.problems.transit.model.rules import Depot

_MOST_NAMED = 5  # The routes or trips that a message lists before it counts the rest.


@dataclass(frozen=True, slots=True)
class ResolvedType:
    """A bus type with the keys of `Vehicles` filled in. The keys of a kind of battery that it lacks are None.

    `name` is None if the config lists no types. `depots` has the numbers of the depots that have it. `buses` and
    `routes` are None where there is no limit.
    """

    name: str | None
    fixed_cost: float
    cost_per_empty_km: float
    buses: int | None
    depots: tuple[int, ...]
    routes: frozenset[str] | None
    range_km: float | None = None
    recharge_minutes: float | None = None
    battery_kwh: float | None = None
    kwh_per_km: float | None = None
    reserve_percent: float = 0.0
    max_charge_kw: float | None = None

    @property
    def electric(self) -> bool:
        """Whether it has a range or a battery."""
        return self.range_km is not None or self.battery_kwh is not None

    def serves(self, trip: Trip) -> bool:
        """Whether it may run a trip, by the trip's route."""
        return self.routes is None or trip.route in self.routes


def resolve_types(
    vehicles: Vehicles, timetable: Timetable, depots: Sequence[Depot]
) -> tuple[ResolvedType, ...]:
    """The problem's types, at least one. An unknown name, or a route that no type may serve, is an InputError."""
    names = [depot.name for depot in depots]
    routes = list(dict.fromkeys([*(trip.route for trip in timetable.trips), *timetable.idle_routes]))
    for number, given in enumerate(vehicles.types):
        for noun, own, known in (("depot", given.depots, names), ("route", given.routes, routes)):
            for name in own or ():
                if name not in known:
                    raise InputError(
                        f"vehicles.types.{number}.{noun}s: there is no {noun} {name!r}; "
                        f"{suggest(name, known)[:200]}"
                    )
    types = tuple(_resolve(vehicles, kind, names) for kind in vehicles._kinds)
    bare = [trip for trip in timetable.trips if not any(kind.serves(trip) for kind in types)]
    if bare:
        named = _some(list(dict.fromkeys(trip.route for trip in bare)))
        raise InputError(f"vehicles.types: no type may serve route {named}; add it to a type's `routes`")
    if any(kind.electric for kind in types) and not any(trip.km for trip in timetable.trips):
        raise InputError("vehicles: an electric bus needs the length of each trip, and no trip has any km")
    return types


def _resolve(vehicles: Vehicles, kind: BusType | None, depots: Sequence[str]) -> ResolvedType:
    own = kind or BusType(name="any")
    battery = {
        key: value
        for keys in (RANGE_KEYS, BATTERY_KEYS)
        if vehicles._of(kind, keys[0]) is not None
        for key in keys
        if (value := vehicles._of(kind, key)) is not None
    }
    return ResolvedType(
        None if kind is None else kind.name,
        vehicles.fixed_cost if own.fixed_cost is None else own.fixed_cost,
        vehicles.cost_per_empty_km if own.cost_per_empty_km is None else own.cost_per_empty_km,
        own.buses,
        tuple(number for number, name in enumerate(depots) if own.depots is None or name in own.depots),
        None if own.routes is None else frozenset(own.routes),
        **battery,
    )


def place_chargers(
    chargers: Sequence[Charger], types: Sequence[ResolvedType], places: Places
) -> dict[int, Charger]:
    """The chargers by the number of their place. One that is at no place of this day is left out."""
    placed: dict[int, Charger] = {}
    for number, charger in enumerate(chargers):
        if charger.power_kw is None and any(kind.battery_kwh is not None for kind in types):
            raise InputError(f"chargers.{number}.power_kw: this key is required with battery buses")
        place = places.locate(f"chargers.{number}.at", charger.at)
        if place in placed:
            raise InputError(
                f"chargers.{number}.at: {charger.at!r} is the same place as {placed[place].at!r}, "
                "which has a charger; give a place one entry, with all its `plugs`"
            )
        if place is not None:
            placed[place] = charger
    return placed


def require_depot_chargers(
    types: Sequence[ResolvedType],
    depots: Sequence[Depot],
    placed: Mapping[int, Charger],
    timetable: Timetable,
) -> None:
    """Under `refill`, a depot that has battery buses and no plug for their nights is an InputError."""
    for kind in (kind for kind in types if kind.kwh_per_km and kind.buses != 0):
        for place in kind.depots:
            if depots[place].buses != 0 and (place not in placed or placed[place].plugs == 0):
                kwh = (kind.kwh_per_km or 0) * sum(trip.km for trip in timetable.trips if kind.serves(trip))
                raise InputError(
                    f"vehicles.refill: depot {depots[place].name!r} has no plug, so 0 kWh are to be had there "
                    f"at night, and the trips that its battery buses may run need {kwh:,.0f} kWh; give it an "
                    "entry under `chargers`, or keep battery buses from it by a type's `depots`"
                )


def idle_fleet_keys(
    vehicles: Vehicles,
    types: Sequence[ResolvedType],
    chargers: Sequence[Charger],
    placed: Mapping[int, Charger],
    timetable: Timetable,
    depots: int,
) -> Iterator[str]:
    """Warnings of keys that are allowed, but unlikely to be meant.

    `types` is the result of `resolve_types`, `placed` that of `place_chargers`, and `depots` the number of depots.
    """
    for key, needed, _ in vehicles._idle_keys():
        yield f"vehicles.{key} has no effect without {needed}"
    for key in ("min_charge_minutes", "refill"):
        if getattr(vehicles, key) and not any(kind.electric for kind in types):
            yield f"vehicles.{key} has no effect without battery_kwh or range_km"
    places = {charger.at: place for place, charger in placed.items()}
    for number, charger in enumerate(chargers):
        if (place := places.get(charger.at)) is None:
            yield f"chargers.{number}: {charger.at!r} is at no terminal of this day"
        elif not any(_can_use(kind, place, depots) for kind in types):
            yield f"chargers.{number}: no type of bus can charge at {charger.at!r}"
    if not chargers and any(kind.battery_kwh is not None for kind in types):
        yield "the config has no chargers, so battery buses run all day on one charge"
    electric = [kind for kind in types if kind.electric]
    if flat := [t.id for t in timetable.trips if not t.km and any(kind.serves(t) for kind in electric)]:
        yield f"{len(flat)} trips have no km, so they use no charge: {_some(flat)}"


def _can_use(kind: ResolvedType, place: int, depots: int) -> bool:
    """Battery buses charge at any terminal. At a depot, only its own types charge, with a battery or a recharge
    time.
    """
    if place >= depots:
        return kind.battery_kwh is not None
    return place in kind.depots and (kind.battery_kwh is not None or kind.recharge_minutes is not None)


def _some(names: Sequence[str]) -> str:
    return listed(list(map(repr, names)), _MOST_NAMED)
