"""Random routes and rule sets on a time grid, and the comparison of the scheduler with the exhaustive search.

For a larger sample than the tests take: `python -m tests.brute.truck_routes KIND FIRST_SEED LAST_SEED`.
"""

import math
import sys
from collections import Counter
from dataclasses import replace
from random import Random

import numpy as np

from runcut import Customer, Hours, TruckDepot, TruckProblem, check
from runcut.problems.truck.model.hours import RULE_SETS
from runcut.problems.truck.scheduler import scheduler_of
from runcut.problems.truck.solve.writing import write_plan
from tests.brute.truck_hours import DAYS, earliest_end

TICK_MINUTES = {
    "none": 30,
    "us2013": 30,
    "us2020": 30,
    "eu": 15,
    "plain": 60,
    "small_eu": 60,
    "any": 60,
    "week": 60,
    "weekly_rests": 60,
}

# The shape of the EU rules in a third of the ticks, which the search gets through far sooner.
SMALL_EU = {
    "rules": "eu",
    "rest_minutes": 600,
    "max_driving_minutes": 480,
    "extended_driving_minutes": 600,
    "break_minutes": 180,
    "break_after_minutes": 240,
    "split_break_minutes": (60, 120),
    "reduced_rest_minutes": 420,
    "split_rest_minutes": (240, 420),
    "rest_deadline_minutes": 1500,
    "weekly_driving_minutes": 1800,
    "weekly_rest_minutes": 1200,
    "max_work_minutes": 360,
    "work_break_piece_minutes": 60,
    "work_breaks": ((360, 120), (540, 180)),
}


def small_rules(random, plain):
    """Rules of a few one-hour ticks each, so that short routes meet all of them."""

    def ticks(least, most):
        return 60 * random.randint(least, most)

    def often(chance=0.5):
        return random.random() < chance

    def parts(whole):
        first = random.randint(1, max(1, whole - 1))
        return 60 * first, 60 * max(1, whole - first + random.randint(0, 1))

    rest = random.randint(4, 8)
    rules = {"rest_minutes": 60 * rest, "work_break_piece_minutes": ticks(1, 2) if often(0.3) else 60}
    if often(0.9):
        rules["max_driving_minutes"] = ticks(3, 8)
    if often():
        rules["driving_window_minutes"] = ticks(4, 12)
    if often(0.8):
        rules |= {
            "break_minutes": ticks(1, 3) if often(0.9) else ticks(4, 9),
            "break_after_minutes": ticks(2, 6),
        }
        rules["break_clock"] = random.choice(["driving", "elapsed"])
    if plain:
        return rules
    if often(0.3):
        rules |= {"break_clock": "driving", "service_counts_as_break": True}
    elif often():
        rules["break_clock"] = "driving"
        rules["split_break_minutes"] = parts(rules.get("break_minutes", 120) // 60)
    if often():
        rules |= {"extended_driving_minutes": ticks(4, 10), "extensions_per_week": random.randint(0, 2)}
    if often():
        rules |= {"reduced_rest_minutes": ticks(2, rest), "reduced_rests": random.randint(0, 2)}
    if often(0.4):
        rules["split_rest_minutes"] = parts(rest)
    if often():
        rules["rest_deadline_minutes"] = ticks(rest + 4, rest + 12)
    if often(0.3):
        rules["weekly_driving_minutes"] = ticks(8, 25)
    if often(0.3):
        rules["cycle_on_duty_minutes"] = ticks(5, 20)
    if often():
        rules["weekly_rest_minutes"] = ticks(rest, rest + 8)
    if often(0.4):
        rules["max_work_minutes"] = ticks(3, 7)
    if often(0.4):
        rules["work_breaks"] = [(ticks(2, 8), ticks(1, 3)) for _ in range(random.randint(1, 2))]
    return rules


def random_hours(random, kind):
    small = kind not in RULE_SETS
    rules = small_rules(random, kind == "plain") if small else {"rules": kind}
    rules = SMALL_EU if kind == "small_eu" else rules
    if kind == "weekly_rests":
        after = 60 * random.choice([random.randint(8, 24), random.randint(24, 40)])
        weekly = rules["rest_minutes"] + 60 * random.randint(0, 6)
        rules |= {"weekly_rest_minutes": weekly, "weekly_rest_after_minutes": after}
    limits, tick = Hours(**rules), TICK_MINUTES[kind]

    def nearly(limit):
        return max(0, (limit or 0) - tick * random.randint(-1, 20 if small else 50)) * (random.random() < 0.4)

    start = {
        "weekday": random.choice(DAYS[5:]) if kind == "week" else "monday",
        "week_driving_minutes": nearly(limits.weekly_driving_minutes),
        "on_duty_minutes": nearly(limits.cycle_on_duty_minutes),
        "extensions": random.randint(0, limits.extensions_per_week + 1),
        "reduced_rests": random.randint(0, limits.reduced_rests + 1),
    }
    if kind == "weekly_rests":
        start["days_worked"] = random.randint(0, 1)
    return Hours(**rules | ({"cycle_days": random.choice([1, 8])} if kind == "week" else {}), start=start)


def random_route(seed, kind, most_stops=4):
    """A problem whose customers, in order, are the route. Its windows lie about the times that a driver needs."""
    random, tick = Random(f"{kind}/{seed}"), 60 * TICK_MINUTES[kind]
    hours, count = random_hours(random, kind), random.randint(1, most_stops)
    scale = {"eu": 3, "us2013": 3, "us2020": 3}.get(kind, 1)  # Ticks to one of the small rules'.
    longest = scale * random.choice([3, 6, 12] if count < 4 else [3, 6])
    legs = [random.randint(1, longest) * (random.random() < 0.9) for _ in range(count + 1)]
    opens = time = random.choice([0, 0, random.randint(0, 20 * scale)])
    customers, pace = [], random.uniform(1, 2.5)
    for number, leg in enumerate(legs[:-1]):
        time += round(leg * pace) + random.choice([0, 0, random.randint(0, 8 * scale)])
        early, late = (random.randint(0, scale * random.choice([0, 2, 6, 20])) for _ in range(2))
        service = random.choice([0, 1, random.randint(0, 3 * scale)])
        window = {"opens": tick * max(0, time - early), "closes": tick * (time + late)}
        customers.append(Customer(number, service=tick * service, **window))
        time += service
    durations = np.full((count + 1, count + 1), tick)
    durations[range(count + 1), [*range(1, count + 1), 0]] = tick * np.array(legs)
    depot = TruckDepot(opens=tick * opens, closes=tick * (time + 3 * legs[-1] + 20 * scale))
    if random.random() < 0.3:
        loading = random.randint(1, 2 * scale)
        depot = replace(depot, opens=tick * max(0, opens - loading), service=tick * loading)
    problem = TruckProblem(customers, depot, distances=durations, durations=durations, hours=hours)
    return days_later(problem, random.randint(1, 6)) if random.random() < 0.2 else problem


def days_later(problem, days):
    """The same problem, with a time 0 that lies so many days before its first day."""

    def moved(place):
        return replace(place, opens=place.opens + 86_400 * days, closes=place.closes + 86_400 * days)

    start = problem.hours.start
    start = start.model_copy(update={"weekday": DAYS[(DAYS.index(start.weekday) - days) % 7]})
    hours = problem.hours.model_copy(update={"start": start})
    customers = list(map(moved, problem.customers))
    return replace(problem, customers=customers, depot=moved(problem.depot), hours=hours, first_day=days)


def may_lose_a_first_part(problem):
    """Whether the scheduler errs on the safe side with split breaks here, as docs/hours.md describes."""
    hours, legs = problem.hours, np.diagonal(problem.durations, 1)
    if not (hours.split_break_minutes and hours.break_after_minutes):
        return False
    first, second = hours.split_break_minutes
    most_pause = max((pause for _, pause in hours.work_breaks), default=0)
    first_rest = hours.split_rest_minutes[0] if hours.split_rest_minutes else math.inf
    return bool(
        not legs.all()
        or first >= min(second, hours.break_minutes)
        or first % hours.work_break_piece_minutes
        or hours.driving_window_minutes
        or first_rest < max(hours.break_minutes, most_pause + hours.work_break_piece_minutes)
    )


def closing_at(problem, time):
    return replace(problem, depot=replace(problem.depot, closes=time))


def scheduled_end(problem):
    """The end of the schedule that runcut writes, which must pass `check`; None if it finds none."""
    stops = tuple(range(1, len(problem.customers) + 1))
    kernel = scheduler_of(problem._network)
    if not kernel.is_on_time(stops):
        assert kernel.schedule(stops) is None
        return None
    plan = write_plan(problem, kernel, [stops], {})
    assert check(problem, plan).breaches == ()
    return plan.routes[0].activities[-1].end


def compare(seed, kind, most_stops=4):
    return compare_route(random_route(seed, kind, most_stops), 60 * TICK_MINUTES[kind])


def compare_route(problem, tick):
    """Asserts that the scheduler and the exhaustive search agree, and says how the route fared."""
    stops, end = tuple(range(1, len(problem.customers) + 1)), scheduled_end(problem)
    problem = problem if end is None else closing_at(problem, -(-end // tick) * tick)
    best, hours, closes = earliest_end(problem._network, stops, tick), problem.hours, problem.depot.closes
    # Only where a wait can be parted in two does it pay to drive for less than a tick.
    on_grid = not (hours.split_break_minutes or hours.split_rest_minutes or hours.work_breaks)
    if best is None:
        assert end is None or not on_grid
        return "late" if end is None else "off the grid"
    assert scheduler_of(closing_at(problem, best)._network, loose=True).is_on_time(stops)
    closes -= 86_400 * problem.first_day
    rolls_over = closes + 60 * hours.start.on_duty_minutes > 86_400 * hours.cycle_days
    week_ends = closes > 86_400 * (7 - (DAYS.index(hours.start.weekday) + problem.first_day) % 7)
    if scheduled_end(closing_at(problem, best)) is None:
        assert week_ends or (hours.cycle_on_duty_minutes and rolls_over) or may_lose_a_first_part(problem)
        return "missed"
    if best > problem.depot.opens and scheduled_end(closing_at(problem, best - 1)) is not None:
        assert not on_grid
        return "off the grid"
    return "on time"


if __name__ == "__main__":
    kind, first, last, *most_stops = sys.argv[1:]
    outcomes = Counter()
    for seed in range(int(first), int(last)):
        try:
            outcomes[compare(seed, kind, *map(int, most_stops))] += 1
        except AssertionError:
            outcomes["WRONG"] += 1
            print(seed, end=" ", flush=True)
    print(kind, dict(outcomes))
