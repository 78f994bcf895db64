"""What the generators of timetables share: placing stops at random around a centre, and writing a feed and its
config.
"""

import datetime
import math
import random
from collections.abc import Mapping, Sequence
from typing import Any

import yaml

from runcut.instances.geo import EARTH_RADIUS_KM, apart
from runcut.instances.gtfs.writer import gtfs_files
from runcut.instances.timetable import Stop, Timetable
from runcut.problems.transit.model.rules import Depot, Travel

CENTRE = 52.0, -1.0
DAY = datetime.date(2026, 1, 5)

_DETOUR = Travel().detour


def near(rng: random.Random, stop: Stop, km: float, name: str, title: str) -> Stop:
    """A stop with the id `name` and the name `title`, about `km` by road from `stop` in a random direction."""
    lon, lat = stop._point
    angle, degrees = rng.uniform(0, math.tau), math.degrees(km / _DETOUR / EARTH_RADIUS_KM)
    east = degrees * math.sin(angle) / math.cos(math.radians(lat))
    return Stop(name, round(lat + degrees * math.cos(angle), 5), round(lon + east, 5), title)


def road_km(origin: Stop, destination: Stop) -> float:
    """The great circle between two stops, times the default detour."""
    return apart(origin._point, destination._point, degrees=True) * _DETOUR


def feed_files(
    head: Mapping[str, str],
    timetable: Timetable,
    depots: Sequence[Depot],
    rules: Mapping[str, Any],
    seed: int,
) -> dict[str, str]:
    """A GTFS feed and its config, by relative path. The config starts with `head`, and is named for its problem."""
    config = {
        **head,
        "instance": {"format": "gtfs", "path": "feed", "date": str(timetable.date)},
        "depots": [depot.model_dump(exclude_defaults=True) for depot in depots],
        **rules,
    }
    heading = f"# A runcut config for {len(timetable.trips):,} random trips, from seed {seed}.\n"
    files = {f"feed/{name}": text for name, text in gtfs_files(timetable).items()}
    text = heading + yaml.dump(config, Dumper=_Dumper, sort_keys=False, width=100)
    return files | {f"{head['problem']}.yaml": text}


class _Dumper(yaml.SafeDumper):
    """Writes shared values out, and lists of names on one line."""

    def ignore_aliases(self, data: Any) -> bool:
        return True

    def represent_sequence(
        self, tag: str, sequence: Any, flow_style: bool | None = None
    ) -> yaml.SequenceNode:
        return super().represent_sequence(tag, sequence, all(isinstance(item, str) for item in sequence))
