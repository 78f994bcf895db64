"""The routes and places that `vehicles.layovers` and `vehicles.route_groups` name, found in a timetable.

A name is looked up among the ids first, and then among the public names in any letter case. Only names are resolved
here: the solvers and the checker each apply the rules themselves.
"""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from runcut.instances.config.section import suggest
from runcut.instances.errors import InputError
from runcut.instances.timetable import Timetable, Trip
from runcut.problems.transit.model.fleet import Layover, Vehicles
from runcut.problems.transit.model.linked import LinkedTrips
from runcut.problems.transit.model.places import Places

UNGROUPED = -1  # The group of the routes that `route_groups` does not list. They may share buses.
_LONGEST_HINT = 200  # Characters.


class ResolvedLayover(NamedTuple):
    """An entry of `layovers`, with the numbers of its places and the ids of its routes; None where it names none."""

    places: frozenset[int] | None
    routes: frozenset[str] | None
    minutes: float

    def applies(self, place: int, route: str) -> bool:
        """Whether it is for a trip of this route that ends at this place."""
        return (self.places is None or place in self.places) and (self.routes is None or route in self.routes)


class LinkRules:
    """The resolved keys. An unknown name, or keys that contradict each other or the timetable, is an InputError.

    Attributes:
        layovers: The entries of `vehicles.layovers`, in their order.
        idle: Warnings of entries that have no effect, and of names that could mean two things.
    """

    def __init__(self, vehicles: Vehicles, timetable: Timetable, places: Places, linked: LinkedTrips) -> None:
        self._timetable, self._places = timetable, places
        self.idle: list[str] = []
        routes = (*(trip.route for trip in timetable.trips), *timetable.idle_routes)
        self._routes = dict.fromkeys(filter(None, routes), "") | dict(timetable._route_names)
        self.layovers = tuple(map(self._layover, range(len(vehicles.layovers)), vehicles.layovers))
        self._groups = self._grouped(vehicles)
        self._refuse_links_between_groups(linked.following)
        self.idle += self._idle_keys(vehicles)

    def group(self, trip: Trip) -> int:
        """The position in `route_groups` of the group of a trip's route, or UNGROUPED."""
        return self._groups.get(trip.route, UNGROUPED)

    def route_label(self, route: str) -> str:
        """A route for a message: its public name, with its id if that differs."""
        name = self._routes.get(route)
        return f"{name} (id {route})" if name and name != route else route

    def _layover(self, number: int, entry: Layover) -> ResolvedLayover:
        key = f"vehicles.layovers.{number}"
        return ResolvedLayover(
            None if entry.place is None else self._places_named(f"{key}.place", entry.place),
            None if entry.route is None else self._routes_named(f"{key}.route", entry.route),
            entry.minutes,
        )

    def _routes_named(self, key: str, name: str) -> frozenset[str]:
        named = {route for route, public in self._routes.items() if public.casefold() == name.casefold()}
        if name in self._routes:
            if named and name not in named:
                self.idle.append(
                    f"{key}: {name!r} is one route's id and another's name; it is read as the id"
                )
            return frozenset([name])
        if not named:
            known = list(dict.fromkeys(filter(None, (*self._routes.values(), *self._routes))))
            hint = suggest(name, known)[:_LONGEST_HINT] if known else "the timetable names no routes"
            raise InputError(f"{key}: there is no route {name!r}; {hint}")
        return frozenset(named)

    def _places_named(self, key: str, name: str) -> frozenset[int]:
        """A stop's name may stand for several places, such as the two sides of a wide road."""
        stops, places = self._timetable.stops, self._places
        if name in places.index:
            return frozenset([places.index[name]])
        named = [stop for stop in stops if name in (stop.id, stop.parent)]
        named = named or [stop for stop in stops if stop.name.casefold() == name.casefold()]
        if not named:
            known = list(dict.fromkeys(text for stop in stops for text in (stop.name, stop.id) if text))
            hint = suggest(name, known)[:_LONGEST_HINT]
            raise InputError(f"{key}: there is no terminal with the id or name {name!r}; {hint}")
        located = (places.locate(key, stop.id) for stop in named)
        return frozenset(place for place in located if place is not None)

    def _grouped(self, vehicles: Vehicles) -> dict[str, int]:
        groups: dict[str, int] = {}
        for number, names in enumerate(vehicles.route_groups):
            key = f"vehicles.route_groups.{number}"
            for route in (route for name in names for route in sorted(self._routes_named(key, name))):
                if groups.setdefault(route, number) != number:
                    raise InputError(
                        f"{key}: route {self.route_label(route)} is in vehicles.route_groups.{groups[route]} "
                        "too; a route may be in one group only"
                    )
        return groups

    def _refuse_links_between_groups(self, following: Mapping[str, str]) -> None:
        trips = {trip.id: trip for trip in self._timetable.trips} if self._groups else {}
        for first, second in ((trips[one], trips[other]) for one, other in following.items() if trips):
            if self.group(first) != self.group(second):
                raise InputError(
                    f"vehicles.route_groups: routes {self.route_label(first.route)} and "
                    f"{self.route_label(second.route)} may not share a bus, but the timetable links trip "
                    f"{first.id} to trip {second.id}; put both routes in one group, or set "
                    "`instance.linked_trips: ignore`"
                )

    def _idle_keys(self, vehicles: Vehicles) -> Iterator[str]:
        trips = self._timetable.trips
        ends = {(self._places.index[trip.destination], trip.route) for trip in trips}
        for number, entry in enumerate(self.layovers):
            if not any(entry.applies(*end) for end in ends):
                yield f"vehicles.layovers.{number} applies to no trip of this day"
            elif entry.minutes > vehicles.max_wait_minutes:
                yield (
                    f"vehicles.layovers.{number} is longer than max_wait_minutes, so a bus has to take that "
                    "layover in its depot"
                )
        if vehicles.cost_per_route_change and len({trip.route for trip in trips}) == 1:
            yield "vehicles.cost_per_route_change has no effect, as all trips are of one route"
