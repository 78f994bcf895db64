"""A small street map of our own making, as OpenStreetMap's XML.

Crossings lie on a grid, `BLOCK_KM` apart, and are named by column and row. A river runs between rows 2 and 3:

    5  ->  ->  ->  ->  ->  ->      one-way, with a bus lane against the traffic
    4  +---+---+---+---+---+---+
    3  +---+---+---+---+---+---+               +---+  an island, at columns 10 and 11
       |       :       b       c   bridges: for all, on foot, for buses, and 3 m high
    2  +---+---+---+---+---+---+
    1  +---+---+---+---+---+---+
    0  ->  ->  ->  ->  ->  ->      one-way
       0   1   2   3   4   5   6
"""

import csv

STEP = 0.005  # Degrees.
BLOCK_KM = 0.555


def at(column, row):
    """The longitude and latitude of a crossing."""
    return round(20 + column * STEP, 6), round(0.5 + row * STEP, 6)


def ways(bridges=True):
    """Each way's crossings and tags. Without `bridges`, only the one for all is left."""
    street = {"highway": "residential"}
    special = {0: {"oneway": "yes"}, 5: {"oneway": "yes", "busway": "opposite_lane"}}
    for row in range(6):
        yield [(column, row) for column in range(7)], street | special.get(row, {})
    for column in range(7):
        for rows in (range(3), range(3, 6)):
            yield [(column, row) for row in rows], street
    yield [(0, 2), (0, 3)], street
    if bridges:
        yield [(2, 2), (2, 3)], {"highway": "footway"}
        yield [(4, 2), (4, 3)], street | {"access": "no", "bus": "yes"}
        yield [(6, 2), (6, 3)], street | {"maxheight": "3"}
    yield [(10, 3), (11, 3)], street
    yield [(-1, 2.5), (8, 2.5)], {"waterway": "river"}


def osm_text(bridges=True):
    listed = list(ways(bridges))
    nodes = {node: n for n, node in enumerate(dict.fromkeys(node for own, _ in listed for node in own), 1)}
    lines = ['<?xml version="1.0" encoding="UTF-8"?>', '<osm version="0.6">']
    lines += (
        f'<node id="{n}" version="1" lon="{at(*node)[0]}" lat="{at(*node)[1]}"/>' for node, n in nodes.items()
    )
    for number, (own, tags) in enumerate(listed, 1):
        parts = [f'<nd ref="{nodes[node]}"/>' for node in own] + [
            f'<tag k="{k}" v="{v}"/>' for k, v in tags.items()
        ]
        lines.append(f'<way id="{number}" version="1">{"".join(parts)}</way>')
    return "\n".join([*lines, "</osm>", ""])


def write_extract(path, bridges=True):
    """Writes the map as an .osm.pbf, which needs osmium."""
    import osmium

    with osmium.SimpleWriter(str(path), overwrite=True) as writer:
        for each in osmium.FileProcessor(osmium.io.FileBuffer(osm_text(bridges).encode(), "osm")):
            writer.add(each)
    return path


def write_table(path, header, rows):
    path.parent.mkdir(exist_ok=True)
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([header.split(), *rows])


def truck_config(folder, roads, places, **instance):
    """`places` has the column and the row of each by its id, the depot's among them."""
    rows = [(name, *at(*place), int(name != "depot")) for name, place in places.items()]
    write_table(folder / "customers.csv", "id lon lat demand", rows)
    instance |= {"path": str(folder / "customers.csv"), "roads": roads}
    return {"problem": "truck", "instance": instance, "fleet": {"capacity": 3}}


def bus_config(folder, roads, problem="blocks", **instance):
    """Trips run from A to B in the south and from C to D in the north, and B faces C across the river."""
    stops = {"A": (0.5, 1), "B": (2, 1.9), "C": (2, 3.1), "D": (5.5, 4), "Garage": (0, 1.5)}
    rows = [(name, *at(*place), "depot" * (name == "Garage")) for name, place in stops.items()]
    write_table(folder / "bus" / "stops.csv", "id lon lat type", rows)
    trips = [("A", "B", "08:00", "08:20"), ("C", "D", "08:23", "08:50"), ("A", "B", "10:00", "10:20")]
    rows = [(number, *trip, 3) for number, trip in enumerate(trips, 1)]
    write_table(folder / "bus" / "trips.csv", "id from to start end km", rows)
    instance |= {"path": str(folder / "bus"), "roads": roads}
    return {"problem": problem, "instance": instance, "vehicles": {"min_layover_minutes": 0}}


def district_config(folder, roads):
    """Two schools, whose stops are their students' homes. Two of those face each other across the river."""
    schools = [("north", *at(0.5, 4), "08:00"), ("south", *at(0.5, 1), "09:00")]
    write_table(folder / "district" / "schools.csv", "id lon lat bell", schools)
    homes = {"a": (5, 1.9, "north"), "b": (5, 3.1, "north"), "c": (5, 3.6, "north"), "d": (3.5, 1, "south")}
    rows = [(name, *at(*own[:2]), own[2]) for name, own in homes.items()]
    write_table(folder / "district" / "students.csv", "id lon lat school", rows)
    instance = {"path": str(folder / "district"), "roads": roads}
    return {"problem": "school", "instance": instance, "rules": {"max_walk_distance": 1}}


def school_config(folder, roads):
    """The student `near` lives across the river from the stop `north`, and far from any bridge."""
    stops = {"school": (0.5, 4), "north": (5, 3.1), "south": (5, 0.5), "bank": (2, 3.1)}
    write_table(folder / "school" / "stops.csv", "id lon lat", [(k, *at(*v)) for k, v in stops.items()])
    homes = {"near": (5, 1.9), "by the footbridge": (2, 1.9), "northern": (5, 3.5)}
    write_table(folder / "school" / "students.csv", "id lon lat", [(k, *at(*v)) for k, v in homes.items()])
    instance = {"path": str(folder / "school"), "roads": roads}
    return {"problem": "school", "instance": instance, "rules": {"max_walk_distance": 1}}
