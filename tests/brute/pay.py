"""What a duty costs, counted minute by minute, and random keys for pay and for the rules that came with it."""

import random

from runcut.problems.transit.model.rules import Crew


def night_minutes(kind):
    """The minutes of the day, from 0 to 1439, in which a type pays its night premium."""
    if kind.night_premium is None:
        return frozenset()
    start, end = kind.night_premium.start // 60, kind.night_premium.end // 60
    return frozenset(minute % 1440 for minute in range(start, end if end > start else end + 1440))


def cost_of(crew, kind, duration, effective, at_night):
    """From the minutes of a duty: all of them, the effective ones, and the effective ones at night."""
    minutes = max(effective, kind.guaranteed_minutes)
    for tiers, time in ((kind.overtime, effective), (kind.spread_premium, duration)):
        for tier in tiers:
            minutes += tier.premium * len(range(int(tier.after_minutes), time))
    if kind.night_premium:
        minutes += kind.night_premium.premium * at_night
    fixed, rate = (
        getattr(crew if getattr(kind, key) is None else kind, key) for key in ("fixed_cost", "cost_per_hour")
    )
    return fixed + rate * minutes / 60


def with_pay(crew, seed, places, shares=False, chance=0.35, dawn=360, unit=1):
    """The crew with random rates, premiums, pull-out time, limits on driving and gaps, and places for breaks.

    Each key is set with about the given `chance`. The values suit duties of 10 to 36 times `unit` minutes on a day
    that starts at the minute `dawn`. `places` are the names where a split may be put. `shares` adds `min_percent`
    and `max_percent`, which bind no single duty.
    """
    rng = random.Random(f"pay {seed}")
    keys = crew.model_dump() | {"preset": None}
    keys["breaks_between_trips"] = rng.random() < chance
    keys["duty_types"] = types = [
        _type_with_pay(rng, kind, places, chance, dawn, unit) for kind in keys["duty_types"]
    ]
    if shares and len(types) > 1:
        first, second = rng.sample(types, 2)
        first["min_percent"] = rng.choice([0, 25, 34, 50])
        rng.choice([first, second])["max_percent"] = rng.choice([None, 50, 60, 75])
    return Crew(**keys)


def _type_with_pay(rng, kind, places, chance, dawn, unit):
    """The ranges are such that the config never refuses what is drawn."""

    def tiers():
        thresholds = sorted(rng.sample([0, 6, 9, 12, 15, 19, 24], rng.choice([1, 1, 2, 3])))
        return [{"after_minutes": unit * at, "premium": rng.choice([0.25, 0.5, 2])} for at in thresholds]

    def night():
        """It ends, starts, lies or has its day within the duties' time; some are written past 24:00."""
        early, late = (60 * (dawn + unit * at) for at in sorted(rng.sample(range(-2, 26), 2)))
        start, end = rng.choice(
            [(22 * 3600, late), (early, 20 * 3600), (early, late), (late, early), (late, early + 24 * 3600)]
        )
        return {"start": start, "end": end, "premium": rng.choice([0.25, 1, 3])}

    drawn = {
        "fixed_cost": rng.choice([0, 3, 12, 30]) * unit,
        "cost_per_hour": rng.choice([0, 30, 45, 120]),
        "overtime": tiers(),
        "spread_premium": tiers(),
        "night_premium": night(),
        "pull_out_minutes": unit * rng.choice([1, 1, 2, 3]),
        "max_driving_minutes": unit * rng.choice([6, 9, 12, 16]),
        "max_gap_minutes": unit * rng.choice([0, 2, 4, 6, 9]),
    }
    kind = kind | {key: value for key, value in drawn.items() if rng.random() < chance}
    # These rules are rare otherwise, and decide where unpaid time and standby fall.
    if kind["split"] is None and kind["max_pieces"] is None and rng.random() < chance / 2:
        kind["split"] = {"min_minutes": unit * rng.choice([1, 2]), "max_minutes": unit * rng.choice([3, 20])}
        kind["split"]["max_minutes"] = max(kind["split"]["max_minutes"], kind["min_break_minutes"])
    if kind["night_premium"] and not kind["min_duration_minutes"] and rng.random() < chance:
        kind["min_duration_minutes"] = min(unit * 14, kind["max_duration_minutes"])
    if kind["split"] is not None and rng.random() < 2 * chance:
        kind["split"] = kind["split"] | {"places": rng.sample(places, rng.randint(1, min(2, len(places))))}
    due = [rules["min_minutes"] for rules in (kind["split"], kind["long_breaks"]) if rules]
    if due and kind["max_gap_minutes"] is not None:
        kind["max_gap_minutes"] = max(kind["max_gap_minutes"], kind["min_break_minutes"], *due)
    return kind
