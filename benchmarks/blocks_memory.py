"""Peak memory of `problem: blocks` with several depots or electric buses, by the number of trips.

    python benchmarks/blocks_memory.py SHAPE FLEET TRIPS SECONDS [certify]

SHAPE is `hubs`, where all lines run between six terminals, or `city`, which has a terminal for every 35 trips. FLEET is
`diesel` (one depot), `depots` (four) or `electric` (two depots, 200 km and a recharge of two hours). It prints one row
of a table. The run has one worker, and its plan must pass `check`.
"""

import random
import resource
import sys
import time

import runcut

SIDE_KM, KMH, DAY_MINUTES = 25, 22, (5 * 60, 23 * 60)
TRIPS_PER_LINE = 50
DEPOTS = {"diesel": 1, "depots": 4, "electric": 2}


def line_trips(rng, line, ends, count):
    """Both ways, at headways that are half as long in the peaks."""
    km = 3 + 1.3 * abs(complex(ends[0].x - ends[1].x, ends[0].y - ends[1].y))
    minutes = [m for m in range(*DAY_MINUTES) for _ in range(2 if m // 60 in (7, 8, 16, 17) else 1)]
    phases = rng.random(), rng.random()
    for number in range(count):
        turn, way = divmod(number, 2)
        start = 60 * minutes[int((turn + phases[way]) / ((count + 1) // 2) * len(minutes))]
        end = start + 60 * round(60 * km / KMH)
        yield runcut.Trip(f"{line}-{number}", ends[way].id, ends[1 - way].id, start, end, km, str(line))


def problem(shape, fleet, trips):
    rng = random.Random(0)

    def point():
        return {"x": rng.uniform(0, SIDE_KM), "y": rng.uniform(0, SIDE_KM)}

    stops = [runcut.Stop(f"S{k}", **point()) for k in range(6 if shape == "hubs" else trips // 35)]
    lines = range(trips // TRIPS_PER_LINE)
    timetabled = [
        trip for line in lines for trip in line_trips(rng, line, rng.sample(stops, 2), TRIPS_PER_LINE)
    ]
    depots = [runcut.Depot(name=f"D{k}", **point()) for k in range(DEPOTS[fleet])]
    battery = {"range_km": 200, "recharge_minutes": 120} if fleet == "electric" else {}
    return runcut.BlocksProblem(
        runcut.Timetable(stops, timetabled), depots, vehicles=runcut.Vehicles(**battery)
    )


def main(shape, fleet, trips, seconds, command="solve"):
    given, started, moments = problem(shape, fleet, int(trips)), time.time(), []

    def note_a_plan(progress):
        if progress.cost is not None:
            moments.append(time.time() - started)

    plan = getattr(runcut, command)(given, time_limit=float(seconds), workers=1, progress=note_a_plan)
    took, megabytes = time.time() - started, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    assert runcut.check(given, plan).ok
    assert not plan.unserved
    gap = f"{1 - plan.lower_bound / plan.cost:.2%}" if plan.lower_bound else "none"
    first = min([*moments, took])
    print(
        f"| {shape} | {fleet} | {trips} | {first:.1f} | {took:.0f} | {plan.cost:,.0f} | {gap} | {megabytes:,.0f} |"
    )


if __name__ == "__main__":
    main(*sys.argv[1:])
