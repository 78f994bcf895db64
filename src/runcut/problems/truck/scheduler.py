"""Hands a network and its hours to the compiled scheduler (native/hours), with minutes turned into seconds."""

from typing import NamedTuple, get_args

from runcut.problems.truck.model.clock import DAY, WEEK
from runcut.problems.truck.model.hours import Hours, Weekday
from runcut.problems.truck.model.network import LATEST, Network
from runcut.problems.truck.native._native import DriverHours, FleetTimes, TruckNetwork


class _Horizon(NamedTuple):
    """When a driver's `hours.start` holds, and when work may start and must end, in seconds."""

    since: int
    opens: int
    closes: int


def scheduler_of(network: Network, loose: bool = False) -> TruckNetwork:
    """The scheduler of a network with no `fleet`. Every route that it finds on time is legal.

    It finds every legal route too, unless a week ends, a cycle rolls over or a weekly rest falls due within the
    horizon, or the first part of a break must last through a wait that cannot be split in two. There a `loose`
    scheduler is for bounds: it finds every legal route, and some that are not. Its schedules are not to be written.
    """
    horizon = _Horizon(network.driver_since, int(network.opens[0]) - network.loading, int(network.closes[0]))
    hours = _hours(network.hours, horizon, network.loading, loose)
    windows = network.opens, network.closes, network.service
    return TruckNetwork(network.time, network.cost, *windows, network.demand, network.capacity, hours)


def fleet_scheduler_of(network: Network, loose: bool = False) -> FleetTimes:
    """The scheduler of a network with a `fleet`, whose kinds it numbers in order. `loose` is as in `scheduler_of`."""
    fleet, kinds = network.fleet, []
    assert fleet is not None
    for kind in fleet.kinds:
        opens = max(kind.opens, fleet.windows[kind.depot][0][0])
        closes = min(kind.closes, LATEST - 1)  # No tour can take a leg with no road.
        if kind.end_depot >= 0:
            closes = min(closes, fleet.windows[kind.end_depot][-1][1])
        hours = _hours(kind.hours, _Horizon(kind.driver_since, opens, closes), 0, loose)
        longest = kind.max_duration if kind.max_duration < LATEST else None
        kinds.append(
            (hours, kind.depot, kind.end_depot, opens, closes, longest, kind.time_cost, kind.night_cost)
        )
    return FleetTimes(network.time, network.service, fleet.release, fleet.loading, fleet.windows, kinds)


def _hours(hours: Hours, horizon: _Horizon, loading: int, loose: bool) -> DriverHours:
    if not hours.in_force:
        return DriverHours({"loading": loading}, [])
    start = hours.start
    first_break, second_break = hours.split_break_minutes or (None, None)
    first_rest, second_rest = hours.split_rest_minutes or (None, None)
    minutes = {
        "rest": hours.rest_minutes,
        "max_driving": hours.max_driving_minutes,
        "driving_window": hours.driving_window_minutes,
        "break_length": hours.break_minutes,
        "break_after": hours.break_after_minutes,
        "first_break_part": first_break,
        "second_break_part": second_break,
        "extended_driving": hours.extended_driving_minutes,
        "reduced_rest": hours.reduced_rest_minutes,
        "first_rest_part": first_rest,
        "second_rest_part": second_rest,
        "rest_deadline": hours.rest_deadline_minutes,
        "weekly_driving": hours.weekly_driving_minutes,
        "cycle": hours.cycle_on_duty_minutes,
        "weekly_rest": hours.weekly_rest_minutes,
        "max_work": hours.max_work_minutes,
        "work_piece": hours.work_break_piece_minutes,
        "week_driving_done": start.week_driving_minutes,
        "on_duty_done": start.on_duty_minutes,
    }
    values = {key: 60 * value for key, value in minutes.items() if value is not None} | {
        "elapsed_clock": int(hours.break_clock == "elapsed"),
        "service_is_break": int(hours.service_counts_as_break),
        "extensions": hours.extensions_per_week,
        "extensions_done": start.extensions,
        "reduced_rests": hours.reduced_rests,
        "reduced_rests_done": start.reduced_rests,
        "home_since": horizon.since,
        "loading": loading,
        "keeps_any_first_part": int(loose),
    }

    _set_weeks(values, hours, horizon, loose)
    if not loose:  # The scheduler takes only full weekly rests, which is stricter than the rule.
        values |= _weekly_rests(hours, horizon)
    if loose and _cycle_may_roll_over(hours, horizon):
        # The scheduler frees hours only by a restart, which is stricter than the rolling period.
        values.pop("cycle", None)
    return DriverHours(values, [(60 * work, 60 * pause) for work, pause in hours.work_breaks])


def _set_weeks(values: dict[str, int], hours: Hours, horizon: _Horizon, loose: bool) -> None:
    """Says when the first week ends, if that is within the horizon.

    A `loose` scheduler instead gets one long week with the allowances of all the weeks, which any legal route keeps.
    """
    opens, closes = horizon.opens, horizon.closes
    into_week = horizon.since + DAY * get_args(Weekday).index(hours.start.weekday)
    week_end = horizon.since + WEEK - into_week % WEEK
    if week_end <= opens:
        values["week_driving_done"] = values["extensions_done"] = 0
        week_end += ((opens - week_end) // WEEK + 1) * WEEK
    if week_end >= closes:
        return
    if not loose:
        values["week_end"] = week_end
        return
    weeks = 2 + (closes - 1 - week_end) // WEEK
    values["extensions_done"] = min(values["extensions_done"], values["extensions"])
    values["extensions"] *= weeks
    if limit := values.pop("weekly_driving", None):
        values["week_driving_done"] = min(values["week_driving_done"], limit)
        values["weekly_driving"] = min(weeks * limit, closes + limit)


def _weekly_rests(hours: Hours, horizon: _Horizon) -> dict[str, int]:
    """The time between weekly rests and the end of the last one; nothing if none falls due within the horizon."""
    minutes, days = hours._weekly_rest_after, hours._days_worked(horizon.since)
    ended = horizon.since - days * DAY if days else horizon.opens
    if minutes is None or ended + 60 * minutes >= horizon.closes:
        return {}
    return {"weekly_rest_after": 60 * minutes} | ({"weekly_rest_ended": ended} if days else {})


def _cycle_may_roll_over(hours: Hours, horizon: _Horizon) -> bool:
    """Whether some work could drop out of the rolling period before the depot closes."""
    earlier = 60 * hours.start.on_duty_minutes
    first_work = horizon.since - earlier if earlier else horizon.opens
    return horizon.closes - first_work > hours.cycle_days * DAY
