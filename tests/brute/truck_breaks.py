"""Random routes whose waits lie about the lengths of the EU break and its parts, and that rule on its own.

For a larger sample than the tests take: `python -m tests.brute.truck_breaks KIND FIRST_SEED LAST_SEED`.
"""

import sys
from collections import Counter
from random import Random

import numpy as np

from runcut import Customer, Hours, TruckDepot, TruckProblem
from tests.brute.truck_routes import SMALL_EU, TICK_MINUTES, compare_route

# Parts of equal length, for which the scheduler cannot shorten a wait and must err on the safe side.
EVEN_PARTS = {**SMALL_EU, "break_minutes": 120, "split_break_minutes": (60, 60)}
RULES = {"eu": {"rules": "eu"}, "small_eu": SMALL_EU, "even_parts": EVEN_PARTS}


def most_driving_between_breaks(activities, whole=45, first=15, second=30):
    """In minutes. A completed break restarts the count, and is never the first part of another."""
    most = driven = 0
    begun, free = False, None
    for step in activities:
        if step.kind not in ("drive", "service"):
            continue
        off = 0 if free is None else (step.start - free) / 60
        if off >= whole or (begun and off >= second):
            driven, begun = 0, False
        elif off >= first:
            begun = True
        driven += (step.end - step.start) / 60 * (step.kind == "drive")
        most, free = max(most, driven), step.end
    return most


def waiting_route(seed, kind):
    """About one shift of driving, with appointments that force waits of up to five first parts."""
    random, tick = Random(f"waits/{kind}/{seed}"), 60 * TICK_MINUTES.get(kind, 60)
    hours, count = Hours(**RULES[kind]), random.randint(2, 4)
    stretch = 60 * hours.break_after_minutes // tick
    legs = [random.choice([0, 1, 1, 2, random.randint(1, stretch), stretch // 2]) for _ in range(count)]
    legs.append(random.randint(stretch // 2, 2 * stretch))
    time, customers = random.randint(0, 4), []
    for number, leg in enumerate(legs[:-1]):
        time += leg + random.randint(0, 5)
        service, early = random.choice([0, 1, 1, 3]), random.choice([0, 0, 0, 1, 4])
        window = {"opens": tick * max(0, time - early), "closes": tick * time}
        customers.append(Customer(number, service=tick * service, **window))
        time += service
    durations = np.full((count + 1, count + 1), tick)
    durations[range(count + 1), [*range(1, count + 1), 0]] = tick * np.array(legs)
    depot = TruckDepot(closes=tick * (time + legs[-1] + 6), service=tick * random.choice([0, 0, 1]))
    return TruckProblem(customers, depot, distances=durations, durations=durations, hours=hours), tick


if __name__ == "__main__":
    kind, first, last = sys.argv[1:]
    outcomes = Counter()
    for seed in range(int(first), int(last)):
        try:
            outcomes[compare_route(*waiting_route(seed, kind))] += 1
        except AssertionError:
            outcomes["WRONG"] += 1
            print(seed, end=" ", flush=True)
    print(kind, dict(outcomes))
