"""The benchmark formats `mdvsp` (Pepin and others, 2009) and `wen` (Wen and others, 2016).

Both give a matrix of arcs in place of a timetable, and are read into a `NetworkProblem` in the file's own units.
"""

import zipfile
from pathlib import Path
from typing import Literal

import numpy as np

from runcut.instances.errors import InputError
from runcut.instances.io.files import read_text
from runcut.problems.blocks.model.network import Electric, NetworkProblem
from runcut.problems.blocks.read.numbers import Numbers, words_of

Format = Literal["mdvsp", "wen"]

WEN_BUS_COST = 10_000.0  # The files leave it out.


def read_network(path: Path, format: Format) -> NetworkProblem:
    """Reads a file in one of the two formats. An error names the line of the number at fault."""
    if zipfile.is_zipfile(path) or path.is_dir():
        raise InputError(
            f"{path}: not a text file, as the format {format} is; for a feed, use `format: gtfs`"
        )
    numbers = Numbers(read_text(path), path)
    return _mdvsp(numbers) if format == "mdvsp" else _wen(numbers)


def network_format(path: Path) -> Format | None:
    """The format that a file looks like, or None. A damaged file is told by how it begins."""
    if not path.is_file() or zipfile.is_zipfile(path):
        return None
    try:
        text = read_text(path)
    except InputError:  # Such as a gzipped feed.
        return None
    head = words_of(text[:65536])
    if len(head) < 3 or not all(word.isdecimal() and len(word) < 10 for word in head[:3]):
        return None
    widths = [len(line.split()) for line in text[:4096].splitlines() if line.strip()]
    if widths[:2] == [5, 2]:  # A school file.
        return None
    first, second, third = map(int, head[:3])
    count, nodes = len(words_of(text)), first + second + third
    if count == 2 + first + (first + second) ** 2:
        return "mdvsp"
    if count == 7 + 4 * nodes + nodes**2:
        return "wen"
    if head[2 + first : 3 + first] == ["-1"]:
        return "mdvsp"
    return "wen" if head[7:9] == ["0", "0"] else None


def _mdvsp(numbers: Numbers) -> NetworkProblem:
    """The counts of depots and trips, each depot's buses, and a cost matrix over both, with -1 for no arc."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components

    depots, trips = numbers.whole("the number of depots", 1), numbers.whole("the number of trips", 1)
    side, first = depots + trips, 2 + depots
    numbers.require(first + side**2, f"{depots:,} depots and {trips:,} trips", side, first)
    limits = tuple(numbers.whole("a depot's most buses", 0) for _ in range(depots))
    arcs = numbers.take("a cost", side**2, least=-1).reshape(side, side)
    for bad in np.flatnonzero((arcs < 0) & (arcs != -1))[:1].tolist():
        raise numbers.error(first + bad, f"a cost should be 0 or more, or -1 (found {arcs.flat[bad]:g})")
    arcs[arcs < 0] = arcs[:depots, :depots] = np.inf
    np.fill_diagonal(arcs, np.inf)
    _, group = connected_components(csr_array(np.isfinite(arcs[depots:, depots:])), connection="strong")
    for trip in np.flatnonzero(np.bincount(group)[group] > 1)[:1].tolist():
        other = np.flatnonzero(group == group[trip])[1]
        cause = f"trips {trip + 1} and {other + 1} can each come after the other, which no timetable allows"
        raise numbers.error(first + (depots + trip) * side, cause)
    arcs.flags.writeable = False
    return NetworkProblem(limits, arcs)


def _wen(numbers: Numbers) -> NetworkProblem:
    """Five counts, four numbers for each node, a deadhead matrix, the battery, and the minutes per unit charged."""
    depots, stations, trips = (
        numbers.whole(f"the number of {name}", least)
        for name, least in (("depots", 1), ("stations", 0), ("trips", 1))
    )
    side = depots + stations + trips
    header = f"{depots:,} depots, {stations:,} stations and {trips:,} trips"
    numbers.require(7 + 4 * side + side**2, header, side, 5 + 4 * side)
    numbers.take("the number of vehicles or copies", 2)  # They sized the authors' own model.
    start, end, _, energy = numbers.take("a time or an energy", 4 * side).reshape(side, 4).T.copy()
    for node in np.flatnonzero(end < start)[:1].tolist():
        raise numbers.error(5 + 4 * node, f"it ends at {end[node]:g}, before it starts at {start[node]:g}")
    arcs = numbers.take("a deadhead", side**2).reshape(side, side)
    battery, rate = (numbers.take(name, 1).item() for name in ("the battery", "the minutes per unit charged"))
    for name, value, position in (("the battery", battery, 2), ("the minutes per unit charged", rate, 1)):
        if not value:
            raise numbers.error(numbers.taken - position, f"{name} should be above 0")
    for array in (start, end, energy, arcs):
        array.flags.writeable = False
    electric = Electric(stations, start, end, energy, battery, rate)
    return NetworkProblem((None,) * depots, arcs, WEN_BUS_COST, electric)
