"""Every legal line of a tiny week, and its cheapest plan, by enumeration from the rules in docs/rosters.md."""

import math
from itertools import groupby, pairwise, permutations, product
from random import Random

from runcut import RosterDuty, Rosters, RostersProblem

DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
HOUR = 3600


def tiny_week(seed, rotating, size=8):
    """Duties crowd around Sunday night, where rotation matters, and each rule is set now and then."""
    random = Random(seed)

    def maybe(chance, **keys):
        return {key: random.choice(values) for key, values in keys.items() if random.random() < chance}

    duties = []
    for number in range(size):
        start, hours = random.choice([4, 6, 9, 14, 17]), random.choice([4, 7, 8, 10])
        day, paid = random.choices(DAYS, [4, 2, 1, 1, 1, 2, 4])[0], 60 * hours - random.choice([0, 17.5, 45])
        duties.append(
            RosterDuty(day, str(number), start * HOUR, (start + hours) * HOUR, paid, random.choice("aab"))
        )
    types = []
    for name in "xyz"[: random.randint(1, 3)]:
        kind = {
            "name": name,
            "fixed_cost": random.choice([0, 60, 200]),
            "max_days": random.choice([2, 3, 4, 7]),
        }
        kind |= maybe(0.5, guaranteed_minutes=[600, 1000], max_days_in_a_row=[1, 2, 3], min_days=[2])
        kind |= maybe(
            0.5, overtime=[[{"after_minutes": 700, "premium": 0.5}, {"after_minutes": 1200, "premium": 1}]]
        )
        kind |= maybe(
            0.3, max_paid_minutes=[900, 1400], max_start_range_minutes=[0, 300, 600], days_off_in_a_row=[2, 4]
        )
        kind |= maybe(0.2, duty_types=[["a"]], max_lines=[1, 2])
        if types:
            kind |= maybe(0.3, min_percent=[20, 30], max_percent=[34, 50])
        types.append(kind)
    rules = Rosters(
        open_duty_premium=random.choice([None, 0.5, 2]),
        min_rest_minutes=random.choice([0, 600, 840, 840, 2000]),
        rotating=rotating,
        types=types,
    )
    return RostersProblem(duties, rules)


def may_be_worked(rules, kind, weeks):
    """Whether a driver can work these weeks in turn, for ever. Each has a duty or None for every day."""
    days = [duty for week in weeks for duty in week] * 2
    times = [
        (24 * HOUR * day + duty.start, 24 * HOUR * day + duty.end) for day, duty in enumerate(days) if duty
    ]
    if any(start - end < 60 * rules.min_rest_minutes for (_, end), (start, _) in pairwise(times)):
        return False
    longest = math.inf if all(days) else max(len(list(run)) for works, run in groupby(days, bool) if works)
    return kind.max_days_in_a_row is None or longest <= kind.max_days_in_a_row


def line_cost(rules, kind, week):
    """None unless the line keeps the rules within its own week."""
    duties = [duty for duty in week if duty]
    paid, starts = sum(duty.paid_minutes for duty in duties), [duty.start for duty in duties]
    off = kind.days_off_in_a_row
    if (
        not max(1, kind.min_days) <= len(duties) <= kind.max_days
        or not any(all(week[(first + day) % 7] is None for day in range(off)) for first in range(7))
        or paid > (kind.max_paid_minutes or math.inf)
        or (
            kind.max_start_range_minutes is not None
            and max(starts) - min(starts) > 60 * kind.max_start_range_minutes
        )
        or any(duty.type not in (kind.duty_types or [duty.type]) for duty in duties)
        or not may_be_worked(rules, kind, [week, [None] * 7] if rules.rotating else [week])
    ):
        return None
    premium = sum(tier.premium * max(0, paid - tier.after_minutes) for tier in kind.overtime)
    return kind.fixed_cost + rules.cost_per_hour * (max(paid, kind.guaranteed_minutes) + premium) / 60


def all_lines(problem):
    """Each as its type, its week and its cost."""
    choices = [[None, *(duty for duty in problem.duties if duty.day == day)] for day in DAYS]
    lines = ((kind, week) for week in product(*choices) for kind in problem.rosters.types)
    return [
        (kind, week, cost)
        for kind, week in lines
        if (cost := line_cost(problem.rosters, kind, week)) is not None
    ]


def fit_together(rules, lines):
    for kind in rules.types:
        weeks = [week for own, week, _ in lines if own is kind]
        share = 100 * len(weeks) / len(lines) if lines else kind.min_percent
        if not kind.min_percent <= share <= (100 if kind.max_percent is None else kind.max_percent):
            return False
        if kind.max_lines is not None and len(weeks) > kind.max_lines:
            return False
        orders = ([weeks[0], *others] for others in permutations(weeks[1:]))
        if rules.rotating and weeks and not any(may_be_worked(rules, kind, order) for order in orders):
            return False
    return True


def cheapest_cost(problem):
    """Infinite if no plan serves every duty."""
    rules, lines = problem.rosters, all_lines(problem)
    holding = {
        duty: [(line, set(filter(None, line[1]))) for line in lines if duty in line[1]]
        for duty in problem.duties
    }
    best = math.inf

    def place(left, chosen, cost):
        nonlocal best
        if cost + sum(duty.paid_minutes for duty in left) * rules.cost_per_hour / 60 >= best:
            return
        if not left:
            best = cost if fit_together(rules, chosen) else best
            return
        duty = min(left, key=lambda each: each.id)
        for line, duties in holding[duty]:
            if duties <= left:
                place(left - duties, [*chosen, line], cost + line[2])
        if rules.open_duty_premium is not None:
            pay = rules.cost_per_hour * duty.paid_minutes / 60 * (1 + rules.open_duty_premium)
            place(left - {duty}, chosen, cost + pay)

    place(set(problem.duties), [], 0.0)
    return best
