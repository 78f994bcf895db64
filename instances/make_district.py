"""Writes the tables of an invented school district to `instances/district`. The seed is fixed.

Homes lie along the streets of five villages. The schools of the older students serve them all, and each primary
school serves its own side of the district.
"""

import csv
import math
from pathlib import Path
from random import Random

LATITUDE, LONGITUDE = 44.5, -89.5
# Each village's centre in km east and north, its share of the homes, and its streets.
VILLAGES = [
    ((0, 0), 3, ["Main Street", "Mill Street", "Union Street", "Park Avenue"]),
    ((-4.5, 2.5), 2, ["Birch Road", "Alder Lane", "Cedar Court"]),
    ((5, 3), 2, ["Lake Road", "Shore Drive", "Heron Way"]),
    ((4, -3.5), 1, ["Quarry Road", "Flint Lane"]),
    ((-3.5, -4), 1, ["Orchard Road", "Meadow Lane"]),
]
# Each school's id, name, place, bell, dismissal, address and number of students.
SCHOOLS = [
    ("HS", "Valley High", (0.8, -0.9), "07:40", "14:30", "1 Campus Drive", 120),
    ("MS", "Valley Middle", (-0.9, 1.1), "08:00", "14:50", "40 School Street", 100),
    ("WE", "West Primary", (-2.8, -0.2), "08:45", "15:35", "12 West Road", 70),
    ("EA", "East Primary", (3.2, 0.4), "08:45", "15:35", "7 East Road", 70),
]


def degrees(east, north):
    return round(LATITUDE + north / 111.2, 5), round(
        LONGITUDE + east / 111.2 / math.cos(math.radians(LATITUDE)), 5
    )


def students(random):
    number = 0
    for school, _, (side, _), *_, count in SCHOOLS:
        is_primary = school in ("WE", "EA")
        villages = [own for own in VILLAGES if not is_primary or own[0][0] * side >= 0]
        for _ in range(count):
            (east, north), _, streets = random.choices(villages, [own[1] for own in villages])[0]
            street, house = random.randrange(len(streets)), random.randint(1, 120)
            along, across = (house - 60) / 60, 0.45 * (street // 2) - 0.2 + 0.02 * (house % 2)
            home = (east + along, north + across) if street % 2 else (east + across, north + along)
            number += 1
            wheelchair = number % 97 == 0
            door = "yes" if wheelchair or random.random() < 0.03 else ""
            address, walk = f"{house} {streets[street]}", 0.3 if is_primary else ""
            yield f"S{number:03d}", school, address, *degrees(*home), walk, door, "yes" * wheelchair


def write(name, head, rows):
    path = Path(__file__).parent / "district" / f"{name}.csv"
    path.parent.mkdir(exist_ok=True)
    with path.open("w", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows([head.split(","), *rows])


if __name__ == "__main__":
    schools = [(id, name, *degrees(*place), *rest) for id, name, place, *rest, _ in SCHOOLS]
    write("schools", "id,name,lat,lon,bell,dismissal,address", schools)
    write("students", "id,school,address,lat,lon,max walk (km),door,wheelchair", students(Random(1)))
    write("yards", "id,lat,lon,address", [("Garage", *degrees(1.6, -1.8), "3 Works Road")])
    buses = [("Large", 16, 48, 0, "Garage"), ("Lift", 4, 20, 2, "Garage")]
    write("buses", "name,count,capacity,wheelchairs,yard", buses)
