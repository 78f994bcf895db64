"""Seeded tiny `bdsp` files, and their duties and optimum by enumeration, written from the rules."""

import json
import math
from functools import cache
from itertools import pairwise
from random import Random

import runcut


def file_of(legs, distances=((10, 20), (20, 10)), work=((0, 0), (0, 0))):
    """A leg is its start and end, and then as far as they differ from 1, 0 and 0: its tour and places."""
    keys = ("start", "end", "tour", "startPos", "endPos")
    return {
        "legs": [dict(zip(keys, (*leg, *(1, 0, 0)[len(leg) - 2 :]), strict=True)) for leg in legs],
        "distances": {
            str(p): {str(q): float(d) for q, d in enumerate(row)} for p, row in enumerate(distances)
        },
        "extra": {str(p): {"startWork": start, "endWork": end} for p, (start, end) in enumerate(work)},
    }


def random_file(seed, count, tours=2):
    """Lengths and gaps lie about the rules' thresholds. Some files have short legs, and some hardly a gap."""
    rng, legs = Random(seed), []
    lengths, gaps = rng.choice(
        [
            ((20, 45, 60, 75, 90, 120), (0, 5, 14, 15, 19, 20, 29, 30, 45, 60, 100, 179, 180)),
            ((40, 60, 61, 80), (3, 10, 15, 16, 20, 25, 30, 40, 50)),
            ((75, 110, 115, 120), (0, 0, 15, 20, 30, 30)),
            ((5, 30, 60, 100), (15, 17, 30, 35, 70)),
        ]
    )
    for tour in range(tours):
        time, place = rng.randrange(-20, 120), rng.randrange(3)
        for _ in range(tour, count, tours):
            end, goal = time + rng.choice(lengths), rng.choice([place, place, rng.randrange(3)])
            legs.append((time, end, tour, place, goal))
            time, place = end + rng.choice(gaps), goal
    rng.shuffle(legs)
    distances = [[rng.choice([0, 10] if p == q else [5, 12, 25, 99999]) for q in range(3)] for p in range(3)]
    return file_of(legs, distances, [(15, 10), (0, 0), (rng.randrange(40), rng.randrange(40))])


def load(file, folder, **overrides):
    (folder / "legs.json").write_text(json.dumps(file))
    return runcut.load({"problem": "duties", "instance": {"path": folder / "legs.json"}}, overrides)


def ride(file, one, other):
    """None if the driver cannot be there in time."""
    distance = file["distances"][str(one["endPos"])][str(other["startPos"])]
    stays = one["endPos"] == other["startPos"]
    if other["start"] - one["end"] < (0 if stays and one["tour"] == other["tour"] else distance):
        return None
    return 0 if stays else int(distance)


def duty_cost(file, numbers):
    """Of the legs with these positions in the file; None if that is no legal duty."""
    legs = [file["legs"][n] for n in numbers]
    start = legs[0]["start"] - file["extra"][str(legs[0]["startPos"])]["startWork"]
    end = legs[-1]["end"] + file["extra"][str(legs[-1]["endPos"])]["endWork"]
    stint, twenties, fifteens = legs[0]["end"] - legs[0]["start"], 0, 0
    cost, off, rests, early, longest = end - start, 0, [], False, stint
    for one, other in pairwise(legs):
        if (way := ride(file, one, other)) is None:
            return None
        gap = other["start"] - one["end"]
        twenties, fifteens = twenties + (gap >= 20), fifteens + (gap >= 15)
        if gap >= 30 or twenties == 2 or fifteens == 3:
            stint = twenties = fifteens = 0
        stint += other["end"] - other["start"]
        longest = max(longest, stint)
        cost += way + 30 * (one["tour"] != other["tour"]) + 180 * (gap - way >= 180)
        if gap - way >= 180:
            off += gap - way
        elif gap - way >= 15:
            rests.append(range(one["end"], one["end"] + gap - way))
            early = early or one["end"] - start - off <= 360

    def inside(edge):
        return [len(range(max(r.start, start + edge), min(r.stop, end - edge))) for r in rests]

    valid = early and max(map(len, rests)) >= 30
    cap = 0 if not valid else 90 if max(inside(180)) >= 30 else 60
    work = end - start - off - min(cap, sum(part for part in inside(120) if part >= 15))
    driving = sum(leg["end"] - leg["start"] for leg in legs)
    if longest > 240 or end - start > 840 or driving > 540 or work > 600:
        return None
    if (work >= 360 and not valid) or (work > 540 and sum(map(len, rests)) < 45):
        return None
    return cost + 2 * max(work, 390)


def chains(file):
    """Every sequence of legs that a driver could get through in time."""
    legs = file["legs"]
    after = [[n for n, other in enumerate(legs) if ride(file, one, other) is not None] for one in legs]
    found = [(n,) for n in range(len(legs))]
    for chain in found:
        found += ((*chain, n) for n in after[chain[-1]] if legs[n]["end"] - legs[chain[0]]["start"] <= 900)
    return found


def all_duties(file):
    return {chain: cost for chain in chains(file) if (cost := duty_cost(file, chain)) is not None}


def cheapest(file):
    by_lowest = [[] for _ in file["legs"]]
    for duty, cost in all_duties(file).items():
        by_lowest[min(duty)].append((sum(1 << n for n in duty), cost))

    @cache
    def best(left):
        if not left:
            return 0
        own = by_lowest[(left & -left).bit_length() - 1]
        return min((cost + best(left ^ legs) for legs, cost in own if legs & left == legs), default=math.inf)

    return best((1 << len(by_lowest)) - 1)
