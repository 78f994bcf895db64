"""Times `runcut matrix` on a street map, first with an empty cache and then with a full one.

    python benchmarks/road_matrix.py FEED.zip STREETS.osm.pbf [PLACES]

The places, 1,000 by default, are stops of the feed that lie on the map, taken as a truck's customers.
"""

import csv
import io
import json
import os
import random
import subprocess
import sys
import tempfile
import time
import zipfile
from pathlib import Path

import numpy as np
from scipy.spatial import KDTree

from runcut.instances.roads.streets import read_streets

_NEAR_DEGREES = 0.0005  # About 50 m.


def stops_on_the_map(feed: Path, extract: Path, folder: Path) -> list[tuple[str, float, float]]:
    with zipfile.ZipFile(feed) as archive:
        rows = csv.DictReader(io.TextIOWrapper(archive.open("stops.txt"), encoding="utf-8-sig"))
        stops = [(row["stop_id"], float(row["stop_lon"]), float(row["stop_lat"])) for row in rows]
    streets = read_streets(extract, folder)
    corners = np.vstack([streets[kind] for kind in ("highways", "main roads", "streets")])
    apart, _ = KDTree(corners[~np.isnan(corners[:, 0])]).query([stop[1:] for stop in stops])
    return [stop for stop, degrees in zip(stops, apart, strict=True) if degrees < _NEAR_DEGREES]


def main(feed: str, extract: str, places: str = "1000") -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        stops = stops_on_the_map(Path(feed), Path(extract), folder / "streets" / "own")
        first, *others = random.Random(0).sample(stops, int(places))
        with (folder / "customers.csv").open("w", newline="") as file:
            csv.writer(file).writerows([("id", "lon", "lat"), ("depot", *first[1:]), *others])
        instance = {"path": "customers.csv", "roads": str(Path(extract).absolute())}
        (folder / "runcut.yaml").write_text(json.dumps({"problem": "truck", "instance": instance}))
        command = [
            sys.executable,
            "-m",
            "runcut",
            "matrix",
            folder / "runcut.yaml",
            "--out",
            folder / "travel.csv",
        ]
        for cache in ("empty", "full"):
            started = time.monotonic()
            subprocess.run(command, env={**os.environ, "RUNCUT_CACHE": str(folder / "cache")}, check=True)
            print(f"cache {cache}: {time.monotonic() - started:.2f} s")


if __name__ == "__main__":
    main(*sys.argv[1:])
