"""`Roads`, from which a problem takes distances and times, and a report the lines to draw.

A pair that the roads cannot answer for is NaN, and the caller keeps its estimate. The places at fault are named.
"""

import hashlib
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from runcut.instances.config.data import ConfigData
from runcut.instances.errors import InputError
from runcut.instances.matrix import Legs
from runcut.instances.notes import Notes
from runcut.instances.roads import cache, prepare
from runcut.instances.roads.keys import RoadKeys, Vehicle
from runcut.instances.roads.progress import Stage
from runcut.instances.roads.router import (
    NO_WAY,
    PROFILES,
    Floats,
    Ints,
    Point,
    Profile,
    RoadTable,
    gaps_m,
    whole_route,
)
from runcut.instances.roads.streets import read_streets
from runcut.instances.roads.tables import CachedTables

CREDIT = "© OpenStreetMap contributors, openstreetmap.org/copyright"

_POINTS_IN_A_ROUTE = 20  # Valhalla's default limit for trucks and cars.
_MOST_REMEMBERED_PAIRS = 1_000_000  # Of one table. A larger one is read from the cache again.


@dataclass(frozen=True)
class Roads:
    """One extract or server, and the config's keys on its use. It can be pickled and digested.

    Attributes:
        keys: The config's `instance.roads`.
        fleet: What the problem's own vehicles are, unless the keys say otherwise.
        fingerprint: A digest of the extract's content; blank for a server.
        extract: Where the extract is.
    """

    keys: RoadKeys
    fleet: Vehicle
    fingerprint: str = ""
    extract: Path | None = field(default=None, compare=False)
    # The tables that were asked for travel with a pickle, so that a worker needs no map, engine or server.
    _remembered: dict[str, RoadTable] = field(default_factory=dict, compare=False, repr=False)
    _sources: dict[str, CachedTables] = field(default_factory=dict, compare=False, repr=False)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_sources": {}}

    @property
    def has_footpaths(self) -> bool:
        """Whether it can measure walks. One OSRM server knows one vehicle only."""
        return not self.keys.osrm or bool(self.keys.osrm_walk)

    def legs(
        self,
        vehicle: Vehicle,
        names: Sequence[str],
        points: ArrayLike,
        notes: Notes,
        origins: ArrayLike | None = None,
        destinations: ArrayLike | None = None,
    ) -> Legs:
        """The quickest way from each origin to each destination. Two at one point are 0 apart.

        A driving time includes the traffic factor. A walk includes the steps to and from the nearest path.

        Args:
            vehicle: Whose rules hold.
            names: The name of each point, for warnings.
            points: Rows of longitude and latitude, or of NaN for a place that has none.
            notes: Takes the places that are off the map or cut off.
            origins: The numbers of the points to start from; by default all.
            destinations: The same for the points to reach.
        """
        xy = np.array(points, dtype=np.float64).reshape(-1, 2).round(6)
        rows, columns = (
            np.arange(len(xy)) if own is None else np.asarray(own, dtype=np.intp)
            for own in (origins, destinations)
        )
        legs = Legs(*np.full((2, len(rows), len(columns)), np.nan))
        placed = np.flatnonzero(~np.isnan(xy[rows, 0])), np.flatnonzero(~np.isnan(xy[columns, 0]))
        rows, columns = rows[placed[0]], columns[placed[1]]
        if not (len(rows) and len(columns)) or (vehicle == "walk" and not self.has_footpaths):
            return legs

        table = self._table(vehicle, xy[rows], xy[columns], notes)
        far = table.origin_gaps_m > self.keys.max_snap_m, table.destination_gaps_m > self.keys.max_snap_m
        is_far = far[0][:, None] | far[1]
        is_same = (xy[rows, :1] == xy[columns, 0]) & (xy[rows, 1:] == xy[columns, 1])
        no_way = table.deciseconds == NO_WAY
        way, kept = ("path", "estimated walks") if vehicle == "walk" else ("road", "estimated travel")
        notes.add(
            f"roads: places off the map or over {self.keys.max_snap_m:g} m from a {way}, left with {kept}",
            *(names[point] for point in np.union1d(rows[far[0]], columns[far[1]]).tolist()),
        )
        notes.add(
            f"roads: places that no {way} joins to the others, as on an island, left with {kept}",
            *(names[point] for point in _cut_off(no_way & ~is_far & ~is_same, rows, columns)),
        )

        km, seconds = table.decimetres / 10_000, table.deciseconds / 10
        if vehicle == "walk":
            km += (table.origin_gaps_m[:, None] + table.destination_gaps_m) / 1000
        else:
            seconds *= self.keys.traffic_factor
            seconds = np.ceil(seconds / 60 - 1e-9) * 60 if self.keys.whole_minutes else seconds
        for whole, values in zip(legs, (km, seconds), strict=True):
            whole[np.ix_(*placed)] = np.where(is_same, 0, np.where(no_way | is_far, np.nan, values))
        return legs

    def lines(self, courses: Iterable[Sequence[Point]]) -> dict[tuple[Point, Point], Floats]:
        """The fleet's way from each point of a course to the next, as rows of points. A pair with none is left out."""
        router, lines = self._source(self.fleet).router, {}
        chains = list(_chains(courses))
        with Stage("drawing the routes along the roads") as stage:
            for number, chain in enumerate(chains):
                stage.tell(f"{number / len(chains):.0%}")
                for ends, line in zip(pairwise(chain), whole_route(router, chain), strict=True):
                    if (
                        line is not None
                        and gaps_m(np.array(ends), line[[0, -1]]).max() <= self.keys.max_snap_m
                    ):
                        lines[ends] = line
        return lines

    def streets(self) -> dict[str, Floats]:
        """The extract's streets, as `read_streets` gives them. A server has none to give."""
        if self.extract is None:
            return {}
        return read_streets(self._unchanged_extract(), cache.folder_for(self.fingerprint))

    def _table(self, vehicle: Vehicle, origins: Floats, destinations: Floats, notes: Notes) -> RoadTable:
        """Each distinct point is asked for once, and in sorted order, so the order of rows spoils no cache."""
        (starts, rows), (ends, columns) = (
            np.unique(points, axis=0, return_inverse=True) for points in (origins, destinations)
        )
        key = cache.name_for(vehicle, len(starts), starts, ends)
        if (table := self._remembered.get(key)) is None:
            source = self._source(vehicle)
            table = source.table(starts, ends)
            if source.outage:
                notes.keep(f"roads: the cache's travel is used, because of {source.outage}")
            if table.decimetres.size <= _MOST_REMEMBERED_PAIRS:
                self._remembered[key] = table
        rows, columns = rows.ravel(), columns.ravel()
        pairs = np.ix_(rows, columns)
        gaps = table.origin_gaps_m[rows], table.destination_gaps_m[columns]
        return RoadTable(table.decimetres[pairs], table.deciseconds[pairs], *gaps)

    def _profile(self, vehicle: Vehicle) -> Profile:
        if vehicle != self.fleet:
            return PROFILES[vehicle]
        sizes = self.keys.model_dump(include=set(Profile._fields) - {"vehicle"}, exclude_none=True)
        return PROFILES[self.keys.profile or vehicle]._replace(**sizes)

    def _source(self, vehicle: Vehicle) -> CachedTables:
        if vehicle not in self._sources:
            self._sources[vehicle] = self._open(self._profile(vehicle))
        return self._sources[vehicle]

    def _open(self, profile: Profile) -> CachedTables:
        """The router for a profile, with a folder in the cache that is named by all that its answers depend on."""
        from runcut.instances.roads.embedded import EmbeddedOsrm
        from runcut.instances.roads.osrm import OsrmServer
        from runcut.instances.roads.valhalla import ValhallaServer

        keys, on_foot = self.keys, profile.vehicle == "walk"
        if url := keys.osrm_walk if on_foot else keys.osrm:
            osrm = OsrmServer(url, keys.timeout_seconds, on_foot)
            return CachedTables(osrm, cache.folder_for(url, on_foot), may_change=True)
        if url := keys.valhalla:
            valhalla = ValhallaServer(url, keys.timeout_seconds, profile, keys.max_snap_m)
            return CachedTables(valhalla, cache.folder_for(url, profile, keys.max_snap_m), may_change=True)
        folder = cache.folder_for(self.fingerprint, profile, prepare.engine_version())
        return CachedTables(EmbeddedOsrm(self._unchanged_extract, profile, folder), folder, may_change=False)

    def _unchanged_extract(self) -> Path:
        """What is read from the file goes into the cache under the fingerprint, so the two must still agree."""
        assert self.extract is not None
        if _fingerprint(self.extract) != self.fingerprint:
            raise InputError(f"{self.extract}: it has changed since the config was read; run again")
        return self.extract


def open_roads(keys: RoadKeys | None, data: ConfigData, fleet: Vehicle) -> Roads | None:
    """The roads that a config's `instance.roads` names, if it does. Nothing is built or asked for yet."""
    if keys is None:
        return None
    if keys.extract is None:
        return data.read(Roads, keys, fleet)
    where, extract = (
        f"{data.origin('instance', 'roads')}: instance.roads",
        data.path(keys.extract, "instance", "roads"),
    )
    if not extract.is_file():
        raise InputError(f"{where}: there is no file {extract}")
    if not extract.name.endswith(prepare.SUFFIXES):
        raise InputError(
            f"{where}: {extract} should be an OpenStreetMap extract, whose name ends in .osm.pbf"
        )
    try:
        prepare.require_engine()
    except InputError as error:
        raise InputError(f"{where}: {error}") from None
    return data.read(Roads, keys, fleet, data.read(_fingerprint, extract), extract.absolute())


def require_degrees_for_roads(degrees: bool, source: object = None) -> None:
    """Refuses places that are on a plane or have no coordinates. `source` names their table."""
    if not degrees:
        where = f"{source}: " if source else ""
        raise InputError(f"{where}instance.roads needs the places' latitudes and longitudes, as lat and lon")


def _fingerprint(extract: Path) -> str:
    try:
        with extract.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as error:
        raise InputError(f"{extract}: cannot be read: {error.strerror}") from None


def _cut_off(no_way: NDArray[np.bool_], rows: Ints, columns: Ints) -> list[int]:
    """A few points that between them are an end of every pair with no way. Those with the most are taken first."""
    counts = np.zeros(1 + max(rows.max(), columns.max()), dtype=np.int64)
    np.add.at(counts, rows, no_way.sum(axis=1))
    np.add.at(counts, columns, no_way.sum(axis=0))
    left, points = no_way.copy(), []
    while counts.any():
        point = len(counts) - 1 - int(counts[::-1].argmax())  # Of equals the last, as depots come first.
        points.append(point)
        np.subtract.at(counts, columns, left[rows == point].sum(axis=0))
        np.subtract.at(counts, rows, left[:, columns == point].sum(axis=1))
        left[rows == point] = left[:, columns == point] = counts[point] = 0
    return sorted(points)


def _chains(courses: Iterable[Sequence[Point]]) -> Iterator[list[Point]]:
    """Each distinct pair of the courses once, joined into as few requests as their order allows."""
    chain: list[Point] = []
    for here, there in dict.fromkeys(pair for course in courses for pair in pairwise(course)):
        if here == there:
            continue
        if chain and (chain[-1] != here or len(chain) == _POINTS_IN_A_ROUTE):
            yield chain
            chain = []
        chain += [there] if chain else [here, there]
    if chain:
        yield chain
