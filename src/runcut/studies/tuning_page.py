"""Lays out tuning.html: the verdict, the held-out pairs, the races, each parameter's effect, and the winner."""

from collections.abc import Iterator
from statistics import median
from typing import Any

from runcut.report.cells import label
from runcut.report.charts import intervals
from runcut.report.page import COLOURS, MUTED, RED, Chart, Figure, figure, page, plain
from runcut.studies.effects import Evidence, Tried
from runcut.studies.tuning import Tuning, key_facts

_SHOWN_KEYS = 12  # In a candidate's hover.
_LONGEST_PATH = 32  # Characters, beside a chart.
_FAR_OFF = (
    4  # The first panel of the races leaves out candidates that are so many times as far off as the median.
)
_CHANGE_AXIS = {"ticksuffix": "%", "zeroline": True, "zerolinecolor": MUTED, "rangemode": "tozero"}


def tuning_page(tuning: Tuning, evidence: Evidence) -> str:
    """The page's HTML."""
    rows = [(key, label(tuning.start[key]), label(value)) for key, value in tuning.winner.items()]
    lead = "The charts show changes in cost against the starting parameters, so that below zero is better."
    charts = list(_charts(tuning, evidence))
    return page(
        "tuning.html",
        f"Tuning of {tuning.problem}",
        lead,
        charts,
        tuning=tuning,
        facts=key_facts(tuning),
        rows=rows,
    )


def _charts(tuning: Tuning, evidence: Evidence) -> Iterator[Chart]:
    if evidence.pairs:
        note = (
            "Each point is the winner against the start, on one instance and one new seed. The band is the 95% "
            "interval of the mean. The verdict rests on these runs alone."
        )
        yield Chart("held-out", "The held-out test", note, {"": _pairs(tuning, evidence)})
    if len(candidates := evidence.candidates) > 1:
        reach = _FAR_OFF * median(abs(each.change) for each in candidates)
        near = [each for each in candidates if each.change <= reach or each.keys == tuning.winner]
        panels = {"Near the start": _races(tuning, near)} if len(near) < len(candidates) else {}
        panels["All candidates"] = _races(tuning, list(candidates))
        note = (
            "Each point is a candidate, at the time of its last run; a larger one ran more heats. The best of many "
            "look better here than they are, as they were also the luckiest."
        )
        yield Chart("progress", "Progress of the races", note, panels, "Hover for a candidate's values.")
    if tuning.effects:
        rows = [
            (
                f"{each.key.removeprefix('search.')}: {each.values}",
                each.change,
                each.low,
                each.high,
                (RED if each.change > 0 else COLOURS[2]) if each.is_clear else MUTED,
            )
            for each in tuning.effects
        ]
        note = (
            "The candidates with these values against all the others, with 95% intervals, the clearest first. A colour "
            "marks an effect that is significant even among so many. Candidates inherit values together, so confirm "
            "one with sweep --seeds."
        )
        if untested := len(tuning.space) - len(rows):
            note += f" Too few candidates varied the other {untested}."
        yield Chart("effects", "Which parameters mattered", note, {"": intervals(rows, "Change in cost")})


def _pairs(tuning: Tuning, evidence: Evidence) -> Figure:
    traces = [
        {
            "type": "box",
            "orientation": "h",
            "x": [100 * change for change in changes],
            "y": [row] * len(changes),
            "boxpoints": "all",
            "pointpos": 0,
            "jitter": 0.7,
            "fillcolor": "rgba(0,0,0,0)",
            "line": {"width": 0},
            "marker": {"color": COLOURS[0], "opacity": 0.6, "size": 7},
            "hoveron": "points",
            "hovertemplate": "%{x:+.3f}%<extra></extra>",
        }
        for row, (_, changes) in enumerate(evidence.pairs)
    ]
    shapes: list[dict[str, Any]] = []
    if (found := tuning.comparison) and found.low is not None and found.high is not None:
        band = {"x0": -100 * found.high, "x1": -100 * found.low, "yref": "paper", "y0": 0, "y1": 1}
        shapes.append(
            {"type": "rect", **band, "fillcolor": COLOURS[1], "opacity": 0.25, "line": {"width": 0}}
        )
    names = [_end_of(name) for name, _ in evidence.pairs]
    y = {"tickvals": list(range(len(names))), "ticktext": names, "range": [len(names) - 0.5, -0.5]}
    x = {"title": {"text": "Change in cost"}, **_CHANGE_AXIS}
    return figure(traces, 110 + 50 * len(names), showlegend=False, xaxis=x, yaxis=y, shapes=shapes)


def _races(tuning: Tuning, candidates: list[Tried]) -> Figure:
    def role(each: Tried) -> str:
        return "The start" if not each.keys else "The winner" if each.keys == tuning.winner else "Others"

    traces = [
        {
            "type": "scatter",
            "mode": "markers",
            "name": name,
            "x": [each.elapsed for each in own],
            "y": [100 * each.change for each in own],
            "marker": {"color": colour, "opacity": 0.75, "size": [5 + 2.5 * each.runs**0.5 for each in own]},
            "text": list(map(_hover, own)),
            "hovertemplate": "%{text}<extra></extra>",
        }
        for name, colour in (("Others", COLOURS[0]), ("The start", MUTED), ("The winner", COLOURS[1]))
        if (own := [each for each in candidates if role(each) == name])
    ]
    x, y = (
        {"title": {"text": "Seconds"}, "rangemode": "tozero"},
        {"title": {"text": "Change in cost", "standoff": 14}},
    )
    return figure(traces, 360, showlegend=True, xaxis=x, yaxis=y | _CHANGE_AXIS)


def _hover(candidate: Tried) -> str:
    lines = [f"{key} = {label(value)}" for key, value in candidate.keys.items()]
    if len(lines) > _SHOWN_KEYS:
        lines[_SHOWN_KEYS:] = [f"and {len(lines) - _SHOWN_KEYS} more"]
    return "<br>".join(map(plain, [f"{candidate.change:+z.3%} in {candidate.runs} of the heats", *lines]))


def _end_of(path: str) -> str:
    """Paths tend to differ at their ends."""
    return plain(path if len(path) <= _LONGEST_PATH else "…" + path[1 - _LONGEST_PATH :])
