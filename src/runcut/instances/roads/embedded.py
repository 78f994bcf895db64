"""OSRM in this process, through its makers' Python package, on a map that `prepare.py` has built."""

import weakref
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from runcut.instances.errors import InputError
from runcut.instances.roads.osrm import NO_WAY_CODES, legs_of
from runcut.instances.roads.prepare import prepared_map
from runcut.instances.roads.router import Floats, NoWayError, Point, Profile, RoadTable, Router


class EmbeddedOsrm(Router):
    """The map is prepared and loaded at the first request, so that tables in the cache wait for neither.

    `folder` is the cache's folder for this extract and profile.
    """

    name = "the road engine"
    side = 1000  # A reply of this size takes about 200 MB, and a few seconds between two signs of progress.

    def __init__(self, find_extract: Callable[[], Path], profile: Profile, folder: Path) -> None:
        self._source = find_extract, profile, folder
        self._loaded: list[Any] = []
        weakref.finalize(self, self._loaded.clear)  # An engine that outlives Python's exit prints complaints.

    @property
    def _engine(self) -> Any:
        import osrm

        if not self._loaded:
            files = prepared_map(*self._source)
            try:
                self._loaded.append(
                    osrm.OSRM(storage_config=str(files), algorithm="MLD", use_shared_memory=False)
                )
            except RuntimeError as error:
                cause = f"the prepared map is damaged; delete this folder ({error})"
                raise InputError(f"{files.parent}: {cause}") from None
        return self._loaded[0]

    def table(self, origins: Floats, destinations: Floats) -> RoadTable:
        import osrm

        request = osrm.TableParameters(
            coordinates=[(lon, lat) for lon, lat in origins.tolist() + destinations.tolist()],
            sources=list(range(len(origins))),
            destinations=list(range(len(origins), len(origins) + len(destinations))),
            annotations=["duration", "distance"],
            generate_hints=False,
        )
        reply = self._ask(self._engine.Table, request)
        plain: dict[str, Any] = {key: [list(row) for row in reply[key]] for key in ("durations", "distances")}
        for key in ("sources", "destinations"):
            plain[key] = [{"location": list(end["location"])} for end in reply[key]]
        return self.read_table(plain, origins, destinations)

    def route(self, points: Sequence[Point]) -> list[Floats]:
        import osrm

        request = osrm.RouteParameters(
            coordinates=list(points),
            overview="full",
            geometries="geojson",
            continue_straight=False,
            generate_hints=False,
        )
        return legs_of(self._ask(self._engine.Route, request), len(points))

    def _ask(self, service: Any, request: Any) -> Any:
        try:
            return service(request)
        except RuntimeError as error:
            refusal = NoWayError if str(error).startswith(NO_WAY_CODES) else InputError
            raise refusal(f"{self.name} failed: {error}") from None
