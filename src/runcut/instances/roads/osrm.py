"""The client of an OSRM server, and the reading of OSRM's routes, which the embedded engine gives in the same form."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from runcut.instances.errors import InputError
from runcut.instances.replies import REPLY_FAULTS
from runcut.instances.roads.router import Floats, NoWayError, Point, RoadTable, Router, TooLargeError
from runcut.instances.roads.server import Server

NO_WAY_CODES = ("NoRoute", "NoSegment", "NoTable")


class OsrmServer(Router):
    """A server has one profile, whatever the URL calls it. `on_foot` only chooses the usual name for that."""

    side = 100  # The default of `osrm-routed --max-table-size`.

    def __init__(self, url: str, timeout_seconds: float, on_foot: bool) -> None:
        self._server = Server("OSRM", url, timeout_seconds)
        self.name, self._profile = self._server.name, "foot" if on_foot else "driving"

    def table(self, origins: Floats, destinations: Floats) -> RoadTable:
        points, query = origins.tolist(), "annotations=duration,distance"
        if not np.array_equal(origins, destinations) or len(points) == 1:
            points += destinations.tolist()
            ends = {"sources": range(len(origins)), "destinations": range(len(origins), len(points))}
            query += "".join(f"&{key}={';'.join(map(str, numbers))}" for key, numbers in ends.items())
        return self.read_table(self._ask("table", points, query), origins, destinations)

    def route(self, points: Sequence[Point]) -> list[Floats]:
        reply = self._ask("route", points, "overview=full&geometries=geojson&continue_straight=false")
        try:
            return legs_of(reply, len(points))
        except REPLY_FAULTS:
            raise InputError(f"{self.name}: its reply has no line for a route") from None

    def _ask(self, service: str, points: Iterable[Sequence[float]], query: str) -> Any:
        listed = ";".join(f"{lon:.6f},{lat:.6f}" for lon, lat in points)
        path = f"{service}/v1/{self._profile}/{listed}"
        status, reply = self._server.ask(path, f"{query}&generate_hints=false")
        if not (isinstance(reply, dict) and "code" in reply):
            raise InputError(
                f"{self.name}: its reply (HTTP status {status}) is not OSRM's; is the URL right?"
            )
        if (code := reply["code"]) == "Ok":
            return reply
        refusal = TooLargeError if code == "TooBig" else NoWayError if code in NO_WAY_CODES else InputError
        raise refusal(f"{self.name}: it replied with an error: {reply.get('message') or code!s:.200}")


def legs_of(reply: Any, count: int) -> list[Floats]:
    """Cuts the line of a route through `count` points at each of them. They are all corners of that line."""
    line = np.array(
        [list(point) for point in reply["routes"][0]["geometry"]["coordinates"]], dtype=np.float64
    )
    stops = np.array([list(own["location"]) for own in reply["waypoints"]], dtype=np.float64).reshape(
        count, 2
    )
    legs = []
    for stop in stops[1:-1]:
        end = int(np.abs(line - stop).sum(axis=1).argmin())
        legs.append(line[: end + 1])
        line = line[end:]
    return [*legs, line.reshape(len(line), 2)]
