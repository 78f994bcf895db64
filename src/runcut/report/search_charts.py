"""The charts of how a run went: its cost and bound over time, and the weights of the search's operators."""

from collections.abc import Iterator, Sequence
from typing import Any

from runcut.instances.plan import Plan
from runcut.instances.plan.stats import Moment, OperatorStats
from runcut.report.gains import gains_in_words, gains_of
from runcut.report.page import COLOURS, INK, Chart, Figure, figure, plain
from runcut.report.words import held_fixed


def search_charts(plan: Plan) -> Iterator[Chart]:
    """Those that the plan has the data for. A saved plan has none until `record.recall` restores it."""
    if plan._history and plan._history[-1].cost is not None:
        note = "The cost falls as better plans are found."
        if plan.lower_bound is not None:
            scope = held_fixed(plan, " with these {}")
            note += f" The proven least cost rises to meet it; the cheapest plan{scope} lies between the two lines."
        if gains := gains_of(plan._history):
            note += f" Gains: {gains_in_words(gains)}."
        yield Chart("progress", "Progress", note, {"": _progress(plan._history)})
    if plan.search and plan.search.iterations and plan.search.operators:
        note = (
            f"In each of its rounds, {plan.search.iterations:,} here, the search takes some work out of the plan and "
            "puts it back another way. Each way of doing so gains weight when it helps. "
            "This matters only for tuning."
        )
        # In transit an "operator" is a driver, so the title avoids the word. Programs rely on it as the chart's key.
        yield Chart("operators", "Search weights", note, {"": _weights(plan.search.operators)})


def _progress(history: Sequence[Moment]) -> Figure:
    last = history[-1]
    made_by = [f" ({moment.step})" if moment.step else "" for moment in history if moment.cost is not None]
    traces = [
        {
            "type": "scatter",
            "mode": "lines+markers",
            "name": name,
            "x": [moment.seconds for moment in history if moment[part] is not None],
            "y": [moment[part] for moment in history if moment[part] is not None],
            "line": {"shape": "hv", "color": colour},
            "marker": {"size": 4},
            **({"text": made_by} if part == 1 else {}),
            "hovertemplate": "%{y:,.2f} after %{x:.1f} s" + "%{text}" * (part == 1) + "<extra></extra>",
        }
        for part, name, colour in (
            (1, "Cost of the best plan", COLOURS[0]),
            (2, "No plan costs less", COLOURS[2]),
        )
        if last[part] is not None
    ]
    y: dict[str, Any] = {"tickformat": ",~f"}
    if last.cost:
        # The axis leaves out values far from the last: early costs with a penalty, and early bounds.
        values = [value for moment in history for value in moment[1:3] if value is not None]
        near = [
            value for value in values if 0.7 * (last.lower_bound or last.cost) <= value <= 1.6 * last.cost
        ]
        margin = max(0.08 * (max(near) - min(near)), 0.002 * last.cost)
        y["range"] = [min(near) - margin, max(near) + margin]
    x = {"title": {"text": "Seconds"}, "rangemode": "tozero"}
    return figure(traces, 300, showlegend=True, xaxis=x, yaxis=y)


def _weights(operators: Sequence[OperatorStats]) -> Figure:
    roles = {"destroy": "Takes work out of the plan", "repair": "Puts it back"}
    ranked = sorted(operators, key=lambda each: (each.role, -each.weight))
    traces = [
        {
            "type": "bar",
            "orientation": "h",
            "name": words,
            "y": [row for row, _ in own],
            "x": [each.weight for _, each in own],
            "text": [
                f" helped {each.best + each.better:,} of {each.calls:,}" if each.calls else " not tried"
                for _, each in own
            ],
            "textposition": "outside",
            "textfont": {"color": INK, "size": 11},
            "constraintext": "none",
            "hovertemplate": "Weight %{x:.2f}<extra></extra>",
        }
        for role, words in roles.items()
        if (own := [(row, each) for row, each in enumerate(ranked) if each.role == role])
    ]
    y = {
        "tickvals": list(range(len(ranked))),
        "ticktext": [plain(each.name.replace("_", " ")) for each in ranked],
        "autorange": "reversed",
        "showgrid": False,
        "ticklabelstandoff": 6,
    }
    most = max(each.weight for each in ranked) or 1
    x = {"title": {"text": "Weight"}, "range": [0, 1.4 * most]}
    return figure(traces, 100 + 24 * len(ranked), showlegend=True, xaxis=x, yaxis=y)
