"""The part of a timetable that `instance.agencies` and `instance.routes` choose, in a feed or a table of trips.

A name in the config is looked up among the ids first, and then among the public names in any letter case.
With both keys, a route is planned only if both choose it.
"""

import difflib
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from runcut.instances.errors import InputError
from runcut.instances.notes import Notes, listed, quote

_MOST_LISTED = 12


class Route(NamedTuple):
    """A route and the agency that runs it. What the data does not give is blank."""

    id: str
    name: str = ""
    agency: str = ""
    agency_name: str = ""


@dataclass(frozen=True, slots=True)
class Selection:
    """The agencies and routes to plan, as the config names them. With none listed, all are planned."""

    agencies: tuple[str, ...] = ()
    routes: tuple[str, ...] = ()

    def choose(self, routes: Collection[Route], source: object, notes: Notes) -> set[Route]:
        """The chosen ones among `routes`. A name that matches none is an error, which names the `source`."""
        chosen = set(routes)
        if self.agencies:
            names = {(route.agency, route.agency_name) for route in routes}
            agencies = _match("agencies", self.agencies, names, f"{source} has no agency", notes)
            chosen = {route for route in chosen if (route.agency, route.agency_name) in agencies}
        if self.routes:
            lack = "the agencies in instance.agencies have" if self.agencies else f"{source} has"
            names = {(route.id, route.name) for route in chosen}
            wanted = _match("routes", self.routes, names, f"{lack} no route", notes)
            chosen = {route for route in chosen if (route.id, route.name) in wanted}
        return chosen

    def review(self, running: Collection[Route], notes: Notes) -> None:
        """Warns if the routes `running` on the planned day mix agencies unasked, or lack one that was asked for."""
        agencies = {route.agency or route.agency_name for route in running} - {""}
        if len(agencies) > 1 and not self.agencies:
            kind = "agencies whose trips may share buses in this plan, as instance.agencies is not set"
            notes.add(kind, *sorted(agencies))
        for key, asked, fields in (
            ("routes", self.routes, slice(2)),
            ("agencies", self.agencies, slice(2, 4)),
        ):
            present = {name.casefold() for route in running for name in route[fields]}
            idle = [name for name in asked if name.casefold() not in present]
            notes.add(f"instance.{key}: {key} with no trip to plan on this day", *idle)


EVERYTHING = Selection()


def _match(
    key: str, asked: Sequence[str], known: Collection[tuple[str, str]], lack: str, notes: Notes
) -> set[tuple[str, str]]:
    """Those of the `known` pairs of an id and a public name that were asked for."""
    found: set[tuple[str, str]] = set()
    for name in asked:
        by_id = {pair for pair in known if pair[0] == name}
        by_name = {pair for pair in known if pair[1].casefold() == name.casefold()}
        if not (by_id or by_name):
            hint = _nearest(name, (text for pair in known for text in pair if text))
            raise InputError(f"instance.{key}: {lack} {quote(name)}; {hint}")
        if by_id and by_name - by_id:
            notes.add(
                f"instance.{key}: names that are the id of one and the name of another, read as ids", name
            )
        found |= by_id or by_name
    return found


def _nearest(name: str, known: Iterable[str]) -> str:
    choices = {text.casefold(): text for text in sorted(known)}
    if not choices:
        return "the data names none, so remove this key"
    near = difflib.get_close_matches(name.casefold(), choices, n=1, cutoff=0.55)
    near = near or [choice for choice in choices if name.casefold() in choice]
    if near:
        return f"did you mean {quote(choices[near[0]])}?"
    return f"the choices are {listed(list(map(quote, choices.values())), _MOST_LISTED)}"
