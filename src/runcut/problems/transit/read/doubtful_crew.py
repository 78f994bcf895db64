"""Warnings of keys under `crew` that are allowed, but unlikely to be meant."""

from collections.abc import Iterator

from runcut.problems.transit.model.rules import Crew

_HOURS_IN_A_DAY = 24
_TIME_AND_A_HALF = 1.5


def crew_warnings(crew: Crew) -> Iterator[str]:
    """Warnings of an example preset, and of pay tiers that are out of reach or look mistyped. Each names its key."""
    if crew.preset in ("us", "eu"):
        yield (
            f"crew.preset: {crew.preset} is an example, not law and not your labour agreement; "
            f"`runcut init --preset {crew.preset}` writes out its keys for you to change"
        )
    # Types often share their tiers, so one that a short type cannot reach is no mistake.
    longest = max(kind.max_duration_minutes for kind in crew.duty_types)
    for number, kind in enumerate(crew.duty_types):
        for name, tiers in (("overtime", kind.overtime), ("spread_premium", kind.spread_premium)):
            for position, tier in enumerate(tiers):
                key, after = f"crew.duty_types.{number}.{name}.{position}", tier.after_minutes
                if after > longest:
                    yield f"{key} has no effect, as no duty lasts over {longest:g} minutes"
                elif 0 < after <= _HOURS_IN_A_DAY:
                    yield f"{key}.after_minutes is {after:g} minutes; for {after:g} hours, give {60 * after:g}"
                if position == 0 and tier.premium == _TIME_AND_A_HALF:
                    yield f"{key}.premium of 1.5 pays 2.5 times the rate; for time and a half, give 0.5"
