"""The blocks of an `mdvsp` or `wen` file, from their table.

A block is its depot and its trips. A `wen` block also keeps its rows as activities while they still join up;
otherwise it has none, and the check takes it to make the cheapest station visits.
"""

from collections.abc import Sequence
from graphlib import TopologicalSorter
from itertools import pairwise
from math import isfinite

from runcut.instances.plan import Block, BlockActivity
from runcut.instances.tables.cells import Sheet
from runcut.problems.blocks.edits.rows import blocks_of
from runcut.problems.blocks.model.network import NetworkProblem
from runcut.problems.common.edits.lines import Line, commonest, read_lines


def network_blocks(problem: NetworkProblem, sheet: Sheet, notes: list[str]) -> list[Block]:
    """The blocks that the rows describe, legal or not. `notes` gains what was derived."""
    depots, trips = problem.ids[: problem.depots], problem.ids[problem.first_trip :]
    known = {"block": None, "depot": depots, "trip": trips, "kind": ("trip", "deadhead", "charge")}
    lines = read_lines(
        sheet, {**known, "from": problem.nodes, "to": problem.nodes}, "start", "end", "soc_percent"
    )
    blocks = []
    for name, own in blocks_of(lines, notes).items():
        listed = [problem.nodes[f"T{line.trip}"] for line in own if line.trip is not None]
        nodes = _in_order(problem, listed)
        if nodes != listed:
            notes.append(f"block {name}: its trips are put in order")
        if (depot := commonest(own, "depot", f"block {name}", notes)) is None:
            depot = depots[
                int((problem.arcs[:, nodes[0]] + problem.arcs[nodes[-1]])[: problem.depots].argmin())
            ]
            notes.append(f"block {name}: it is given the nearest depot, {depot}")
        activities = _activities(own, depot) if problem.electric else ()
        if problem.electric and not activities:
            notes.append(f"block {name}: it is taken to make the cheapest station visits for its trips")
        run = tuple(problem.ids[node] for node in nodes)
        blocks.append(Block(id=name, depot=depot, trips=run, activities=activities))
    return blocks


def _in_order(problem: NetworkProblem, nodes: Sequence[int]) -> list[int]:
    """The arcs form no cycle, so if one bus can run these trips at all, it can in one order only."""
    if bus := problem.electric:
        return sorted(nodes, key=lambda node: (bus.start[node], bus.end[node]))
    before = {
        node: [each for each in nodes if each != node and isfinite(problem.arcs[each, node])]
        for node in nodes
    }
    return list(TopologicalSorter(before).static_order())


def _activities(lines: Sequence[Line], depot: str) -> tuple[BlockActivity, ...]:
    """The rows as activities, if they still lead from the depot, through each trip, and back; or else none."""
    if any(None in (line.kind, line.origin, line.destination, line.start, line.end) for line in lines):
        return ()
    lines = sorted(lines, key=lambda line: line.course()[2:])
    if any(after.origin != line.destination for line, after in pairwise(lines)):
        return ()
    if sum(line.kind == "deadhead" and str(line.destination).startswith("T") for line in lines) != sum(
        line.kind == "trip" for line in lines
    ):
        return ()
    if (lines[0].origin, lines[-1].destination) != (depot, depot):
        return ()
    return tuple(
        BlockActivity.model_validate(
            dict(zip(("from", "to", "start", "end"), line.course(), strict=True))
            | {"kind": line.kind, "trip": line.trip}
            | {"soc": None if line.soc_percent is None else round(line.soc_percent / 100, 6)}
        )
        for line in lines
    )
