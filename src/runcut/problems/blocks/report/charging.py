"""The report on charging: its figures, the tables `charging` and `charging_sites`, and each site's load by time of day.

A plan with no `charging` is shown with its blocks' own charges, and with nights added in the order of arrival.
"""

import math
from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Any

from runcut.instances.checking.verdict import Findings
from runcut.instances.plan import Plan
from runcut.instances.timetable import clock
from runcut.problems.blocks.charging.load import DAY, Draw, Load, Site
from runcut.problems.blocks.charging.planning import task_of
from runcut.problems.blocks.charging.sizing import least_by_site
from runcut.problems.blocks.charging.task import Schedule, Task, every
from runcut.problems.blocks.check.fleet import with_types
from runcut.problems.blocks.check.replay import replay_vehicles
from runcut.problems.transit.model.problem import BusProblem
from runcut.report.charts import limit_line, time_axis
from runcut.report.interface import KeyFigure
from runcut.report.listings import Listing, listing
from runcut.report.page import COLOURS, MUTED, Chart, Figure, figure
from runcut.report.table import AMOUNT, COUNT, TEXT, TIME, Format, Row, Table, text_columns
from runcut.run.budget import Budget

# Roughly seconds of LP. It is enough for about 150 buses; with more, the least figures may be ranges.
_SIZING_WORK = 2.0

_SESSIONS = {
    **text_columns("block", "at"),
    **dict.fromkeys(("start", "end"), TIME),
    "kw": Format(
        "number", decimals=9
    ),  # In full, as a bus that is read back must not fall below its reserve.
    **dict.fromkeys(("kwh", "energy_cost"), AMOUNT),
}
_SITES = {
    "site": TEXT,
    **dict.fromkeys(("kwh", "energy_cost", "demand_cost", "cost_on_arrival"), AMOUNT),
    **dict.fromkeys(("plugs", "plugs_used", "least_plugs", "plugs_bound"), COUNT),
    **dict.fromkeys(("max_kw", "peak_kw", "least_kw", "kw_bound"), AMOUNT),
}


def charging_report(problem: BusProblem, plan: Plan) -> "ChargingReport | None":
    """None if no bus needs a plug, or if the blocks break a rule, so that their load cannot be told."""
    found = Findings()
    replay_vehicles(problem, plan, found)
    if any(breach.where.split()[0] in ("block", "session") for breach in found.breaches):
        return None
    task = task_of(problem, with_types(problem, plan).blocks)
    return ChargingReport(problem, plan, task) if task.places else None


class ChargingReport:
    """Made by `charging_report`."""

    def __init__(self, problem: BusProblem, plan: Plan, task: Task) -> None:
        self._task, self._bound = task, plan.charging and plan.charging.cost_bound
        self._names = {stop.id: stop.name for stop in problem.timetable.stops if stop.name}
        if plan.charging is None:
            self._planned = task.as_booked()
            return
        places = {**problem._places.index, **{site.name: place for place, site in task.sites.items()}}
        draws: dict[str, list[Draw]] = {bus.block.id: [] for bus in task.buses}
        for each in plan.charging.sessions:
            draws.get(each.block, []).append(Draw(places[each.at], each.start, each.end, each.kw))
        self._planned = task.schedule(map(tuple, draws.values()))

    @cached_property
    def _on_arrival(self) -> Schedule:
        return self._task.on_arrival()

    def figures(self) -> Iterator[KeyFigure]:
        """The energy, and where it has a price, its cost beside that of charging on arrival."""
        planned = self._planned
        if kwh := sum(draw.kwh for draw in every(planned.draws)):
            short = f"; {planned.short:,.0f} kWh short" if planned.short else ""
            yield KeyFigure("Energy", f"{kwh:,.0f} (kWh a day{short})")
            yield KeyFigure("Peak power", f"{planned.peak_kw:,.0f} (kW)")
        if self._task.is_priced:
            bound = "" if self._bound is None else f"; bound {self._bound:,.2f}"
            yield KeyFigure("Electricity", f"{planned.cost:,.2f} ({_parts(planned)}{bound})")
            early = self._on_arrival
            fault = "; buses run out" if not early.is_legal else f"; {early.unfilled} buses not refilled"
            yield KeyFigure(
                "On arrival", f"{early.cost:,.2f} ({_parts(early)}{fault * (not early.is_complete)})"
            )

    def tables(self) -> Iterator[Table]:
        """`charging`, with a row for each session, and `charging_sites`."""
        sites, rows = self._task.sites, list[Row]()
        for bus, draws in zip(self._task.buses, self._planned.draws, strict=True):
            for draw in draws:
                row: Row = {
                    "block": bus.block.id,
                    "at": sites[draw.place].name,
                    "start": draw.start,
                    "end": draw.end,
                }
                cost = sites[draw.place].energy_cost(draw)
                rows.append(row | ({"kw": draw.kw, "kwh": draw.kwh, "energy_cost": cost} if draw.kw else {}))
        yield Table("charging", _SESSIONS, rows)
        yield Table("charging_sites", _SITES, self._site_rows)

    @cached_property
    def _site_rows(self) -> list[Row]:
        budget, load, rows = Budget(), self._planned.load, []
        budget.limit_work(_SIZING_WORK)
        least = least_by_site(self._task, self._planned, budget)
        for place in self._task.places:
            site = self._task.sites[place]
            row: Row = {
                "site": site.name,
                "plugs_used": load.peak_plugs(place),
                "peak_kw": load.peak_kw(place),
            }
            row |= {
                key: limit
                for key, limit in (("plugs", site.plugs), ("max_kw", site.max_kw))
                if limit < math.inf
            }
            row["kwh"] = sum(draw.kwh for draw in every(self._planned.draws) if draw.place == place)
            if site.is_priced:
                row["energy_cost"], row["demand_cost"] = _costs(self._planned, place)
                row["cost_on_arrival"] = sum(_costs(self._on_arrival, place))
            if own := least.get(place):
                row |= {"least_plugs": own.plugs, "plugs_bound": own.plugs_bound}
                row |= {"least_kw": own.kw, "kw_bound": own.kw_bound}
            rows.append(row)
        return rows

    def listing(self) -> Listing:
        """Each site's use beside its limits, and the least that would do."""
        rows = self._site_rows
        has_power = any(row["kwh"] for row in rows)

        def column(key: str, form: str = ",.0f", blank: str = "") -> list[str]:
            return [blank if row.get(key) is None else format(row[key], form) for row in rows]

        def least(key: str, bound: str, slack: float) -> list[str]:
            figures = ((row[key], row[bound]) if key in row else None for row in rows)
            return ["none would do" if pair is None else _least_words(*pair, slack) for pair in figures]

        cells = {
            "Plugs": column("plugs", blank="no limit"),
            "Most in use": column("plugs_used"),
            "Least plugs": least("least_plugs", "plugs_bound", 0),
        }
        if has_power:
            cells |= {
                "Limit, kW": column("max_kw", blank="no limit"),
                "Peak, kW": column("peak_kw"),
                "Least kW": least("least_kw", "kw_bound", 0.005),
                "kWh a day": column("kwh"),
                "Energy cost": column("energy_cost", ",.2f"),
                "Demand charge": column("demand_cost", ",.2f"),
                "Both, on arrival": column("cost_on_arrival", ",.2f"),
            }
        limits = (
            "The least plugs are within the limits on power, and the least kW within the plugs."
            if self._planned.is_complete
            else "As the buses are not refilled within today's limits, each of the two leaves all those limits aside."
        )
        note = (
            "The least plugs, or else the least power, with which the sites together can run these blocks and "
            f"refill every bus, whatever the cost. {limits} Other blocks may need less."
        )
        sites = {"Site": [self._title(self._task.sites[place]) for place in self._task.places]}
        return listing("sites", "Charging sites", note, sites | cells, numbers=cells, is_wide=True)

    def chart(self) -> Chart:
        """A panel for each site."""
        loads = {"Planned": self._planned.load, "On arrival": self._on_arrival.load}
        panels = {
            self._title(self._task.sites[place]): _load_figure(loads, place) for place in self._task.places
        }
        note = (
            "What each site draws through the day, which repeats. The dotted line is for buses that charge as soon as "
            "they arrive and a plug is free, until they are full."
        )
        return Chart("load", "Charging load", note, panels)

    def _title(self, site: Site) -> str:
        return f"{self._names[site.name]} ({site.name})" if site.name in self._names else site.name


def _parts(schedule: Schedule) -> str:
    return f"energy {schedule.energy_cost:,.2f}, demand {schedule.demand_cost:,.2f}"


def _costs(schedule: Schedule, place: int) -> tuple[float, float]:
    site = schedule.load.sites[place]
    energy = sum(site.energy_cost(draw) for draw in every(schedule.draws) if draw.place == place)
    return energy, site.demand_charge * schedule.load.peak_kw(place)


def _least_words(found: float, bound: float, slack: float) -> str:
    """A figure that is within `slack`, as a share, of its bound stands alone."""
    enough = f"{math.ceil(found - 1e-6):,}"
    if found <= bound * (1 + slack) + 1e-6:
        return enough
    return f"{math.floor(bound):,} to {enough}" if bound else f"{enough} or fewer"


def _load_figure(loads: Mapping[str, Load], place: int) -> Figure:
    """In kW, or in plugs where the power is not known."""
    site = next(iter(loads.values())).sites[place]
    in_kw = any(load.peak_kw(place) for load in loads.values())
    traces: list[dict[str, Any]] = []
    for name, load in loads.items():
        steps = list(load.steps(place))
        levels = [round(max(step.kw, 0.0), 1) if in_kw else step.plugs for step in steps]
        words = [
            f"{name} from {clock(step.start)}: {f'{level:,.0f} kW, ' * in_kw}{step.plugs} plugged in"
            for step, level in zip(steps, levels, strict=True)
        ]
        line = {"color": MUTED, "width": 1.4, "dash": "dot"} if traces else {"color": COLOURS[0], "width": 1}
        trace = _stepped(name, [step.start for step in steps], levels, words, line)
        traces.append(
            trace if traces else trace | {"fill": "tozeroy", "fillcolor": "rgba(43, 108, 176, 0.35)"}
        )
    limit = site.max_kw if in_kw else site.plugs
    highest = max(max(trace["y"]) for trace in traces)
    is_drawn = limit <= 3 * highest  # A far higher limit would flatten the load.
    layout = limit_line(limit if is_drawn else None, "Limit", "bottom")
    top = 1.15 * max(highest, limit if is_drawn else 0, 1)
    layout["yaxis"] = {"title": {"text": "kW" if in_kw else "Plugs in use"}, "range": [0, top]}
    times, prices = map(list, zip(*site.prices, strict=True))
    if any(prices):
        words = [f"{price:g} a kWh from {clock(time)}" for time, price in site.prices]
        traces.append(
            _stepped("Tariff", times, prices, words, {"color": COLOURS[1], "width": 2}) | {"yaxis": "y2"}
        )
        price_range = [min(1.05 * min(prices), 0), max(1.05 * max(prices), 0)]
        side = {"overlaying": "y", "side": "right", "showgrid": False, "zeroline": False, "automargin": True}
        layout["yaxis2"] = {
            "title": {"text": "Price of a kWh"},
            "range": price_range,
            "tickmode": "auto",
            **side,
        }
    return figure(traces, 340, showlegend=True, xaxis=time_axis(0, DAY), **layout)


def _stepped(
    name: str, times: list[int], levels: list[Any], words: list[str], line: dict[str, Any]
) -> dict[str, Any]:
    """A line that holds each level from its time on, and the last until midnight."""
    return {
        "type": "scatter",
        "mode": "lines",
        "name": name,
        "x": [round(time / 3600, 4) for time in (*times, DAY)],
        "y": [*levels, levels[-1]],
        "hovertext": [*words, words[-1]],
        "hoverinfo": "text",
        "line": {"shape": "hv", **line},
    }
