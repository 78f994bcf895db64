"""Hands a network and its hours to the compiled scheduler (native/hours), with minutes turned into seconds."""

from typing import get_args

from runcut.problems.truck.model.clock import DAY, WEEK
from runcut.problems.truck.model.hours import Weekday
from runcut.problems.truck.model.network import Network
from runcut.problems.truck.native._native import DriverHours, TruckNetwork


def scheduler_of(network: Network, loose: bool = False) -> TruckNetwork:
    """The network's scheduler. Every route that it finds on time is legal.

    It finds every legal route too, unless a week ends or a cycle rolls over within the horizon, or the first
    part of a break must last through a wait that cannot be split in two. There a `loose` scheduler is for bounds:
    it finds every legal route, and some that are not. Its schedules are not to be written.
    """
    hours = (
        _hours(network, loose) if network.hours.in_force else DriverHours({"loading": network.loading}, [])
    )
    windows = network.opens, network.closes, network.service
    return TruckNetwork(network.time, network.cost, *windows, network.demand, network.capacity, hours)


def _hours(network: Network, loose: bool) -> DriverHours:
    hours, start = network.hours, network.hours.start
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
        "home_since": network.driver_since,
        "loading": network.loading,
        "keeps_any_first_part": int(loose),
    }

    _set_weeks(values, network, loose)
    if loose and _cycle_may_roll_over(network):
        # The scheduler frees hours only by a restart, which is stricter than the rolling period.
        values.pop("cycle", None)
    return DriverHours(values, [(60 * work, 60 * pause) for work, pause in hours.work_breaks])


def _set_weeks(values: dict[str, int], network: Network, loose: bool) -> None:
    """Says when the first week ends, if that is within the horizon.

    A `loose` scheduler instead gets one long week with the allowances of all the weeks, which any legal route keeps.
    """
    opens, closes = int(network.opens[0]) - network.loading, int(network.closes[0])
    into_week = network.driver_since + DAY * get_args(Weekday).index(network.hours.start.weekday)
    week_end = network.driver_since + WEEK - into_week % WEEK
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


def _cycle_may_roll_over(network: Network) -> bool:
    """Whether some work could drop out of the rolling period before the depot closes."""
    earlier = 60 * network.hours.start.on_duty_minutes
    first_work = network.driver_since - earlier if earlier else int(network.opens[0]) - network.loading
    return int(network.closes[0]) - first_work > network.hours.cycle_days * DAY
