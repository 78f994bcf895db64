"""The client of a Valhalla server, which has a costing model for each vehicle."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from runcut.instances.errors import InputError
from runcut.instances.replies import REPLY_FAULTS
from runcut.instances.roads.router import Floats, NoWayError, Point, Profile, RoadTable, Router, TooLargeError
from runcut.instances.roads.server import Server, UnreachableError

_COSTINGS = {"bus": "bus", "truck": "truck", "car": "auto", "walk": "pedestrian"}
# Valhalla's error codes: too many locations; and too far apart, in unconnected regions, near no road, no path.
_TOO_LARGE = (150,)
_NO_WAY = (154, 170, 171, 441, 442)


class ValhallaServer(Router):
    """`max_snap_m` is how far from a road a point may lie."""

    side = 50  # Its default limit is 2,500 pairs.

    def __init__(self, url: str, timeout_seconds: float, profile: Profile, max_snap_m: float) -> None:
        self._server, self._max_snap_m = Server("Valhalla", url, timeout_seconds), max_snap_m
        self.name, costing = self._server.name, _COSTINGS[profile.vehicle]
        size = {
            "height": profile.height_m,
            "width": profile.width_m,
            "length": profile.length_m,
            "weight": profile.weight_t,
        }
        self._costing = {"costing": costing, "costing_options": {costing: size if profile.height_m else {}}}
        self._is_off: dict[Point, bool] = {}

    def table(self, origins: Floats, destinations: Floats) -> RoadTable:
        ends = {"sources": self._locations(origins), "targets": self._locations(destinations)}
        return self.read_table(self._ask("sources_to_targets", ends), origins, destinations)

    def route(self, points: Sequence[Point]) -> list[Floats]:
        reply = self._ask("route", {"locations": self._locations(points), "directions_type": "none"})
        try:
            return [_decoded(reply["trip"]["legs"][leg]["shape"]) for leg in range(len(points) - 1)]
        except REPLY_FAULTS:
            raise InputError(f"{self.name}: its reply has no line for a route") from None

    def off_the_map(self, points: Floats) -> NDArray[np.bool_]:
        listed: list[Point] = [(lon, lat) for lon, lat in points.tolist()]
        if new := [point for point in listed if point not in self._is_off]:
            try:
                found = self._ask("locate", {"locations": self._locations(new)})
                self._is_off |= {point: not own["edges"] for point, own in zip(new, found, strict=True)}
            except UnreachableError:
                raise
            except (InputError, *REPLY_FAULTS):  # A server need not offer `locate`.
                self._is_off |= dict.fromkeys(new, False)
        return np.array([self._is_off[point] for point in listed])

    def _locations(self, points: Iterable[Any]) -> list[dict[str, float]]:
        cutoff = int(np.ceil(self._max_snap_m))
        return [{"lon": float(lon), "lat": float(lat), "search_cutoff": cutoff} for lon, lat in points]

    def _ask(self, action: str, request: dict[str, Any]) -> Any:
        status, reply = self._server.ask(action, body=request | self._costing | {"units": "kilometers"})
        if isinstance(reply, dict) and "error" in reply:
            code = reply.get("error_code")
            refusal = TooLargeError if code in _TOO_LARGE else NoWayError if code in _NO_WAY else InputError
            raise refusal(f"{self.name}: it replied with an error: {reply['error']!s:.200}")
        if status != 200:
            raise InputError(
                f"{self.name}: its reply (HTTP status {status}) is not Valhalla's; is the URL right?"
            )
        return reply


def _decoded(shape: str) -> Floats:
    """The points of an encoded polyline with six decimals.

    It lists the steps in latitude and in longitude by turns. Each is written in groups of five bits, lowest first,
    where a sixth bit says that another group follows, and the lowest bit of all is the sign.
    """
    steps, value, shift = [], 0, 0
    for letter in shape:
        group = ord(letter) - 63
        value |= (group & 31) << shift
        shift += 5
        if group < 32:
            steps.append(~(value >> 1) if value & 1 else value >> 1)
            value = shift = 0
    if not steps:
        raise ValueError
    return np.cumsum(np.array(steps, dtype=np.float64).reshape(-1, 2), axis=0)[:, ::-1] / 1e6
