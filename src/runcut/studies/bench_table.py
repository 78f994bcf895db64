"""Benchmark results as text."""

from collections.abc import Sequence
from statistics import fmean

from runcut.instances.plan import Plan
from runcut.report.cells import aligned, figure
from runcut.report.words import short_status
from runcut.studies.bench import PRINTED, Result

_HEAD = ("file", "status", "cost", "published", "above", "bound", "gap", "seconds")


def bench_table(results: Sequence[Result], peers: Sequence[Result] = ()) -> str:
    """A line for each result, then the totals and any faults. `peers` are PyVRP's results on the same files."""
    rows = [_HEAD, *map(cells, results)]
    if any(result.published_buses for result in results):
        fleets = [
            ("buses", "published"),
            *((str(r.buses or "-"), str(r.published_buses or "-")) for r in results),
        ]
        rows = [(*row, *fleet) for row, fleet in zip(rows, fleets, strict=True)]
    if peers:
        theirs = [("PyVRP", "above", "seconds"), *map(_peer_cells, peers)]
        rows = [(*row, *more) for row, more in zip(rows, theirs, strict=True)]
    lines = aligned(rows, left=2)
    faults = [f"FAULT {result.file}: {result.fault}" for result in results if result.fault]
    faults += [f"FAULT {peer.file}, PyVRP: {peer.fault}" for peer in peers if peer.fault]
    totals = [*_totals(results), *(_against_peer(results, peers) if peers else ())]
    return "\n".join([*lines, "* a proven optimum", "", *totals, *faults])


def cells(result: Result) -> tuple[str, ...]:
    """A result's row of the table, under the headings `_HEAD`."""
    cost, bound, above = result.cost, result.lower_bound, _above(result)
    return (
        result.file,
        _status(result),
        figure(cost),
        figure(result.published) + ("*" if result.proven else " "),
        "-" if above is None else f"{above:+z.2%}",
        figure(bound),
        f"{(cost - bound) / cost:.2%}" if cost and bound is not None else "-",
        f"{result.seconds:.1f}",
    )


def _status(result: Result) -> str:
    """With what the run's proof covers. Rows of earlier releases do not say, and show the bare status."""
    if result.bound_scope is None:
        return result.status
    claims = result.model_dump(include={"status", "lower_bound", "bound_scope", "proven_incomplete"})
    return short_status(Plan(problem="", **claims))


def _totals(results: Sequence[Result]) -> list[str]:
    optimal = [result for result in results if result.status == "optimal"]
    for_own_blocks = sum(result.bound_scope == "blocks" for result in optimal)
    scope = f" ({for_own_blocks} of them for their own blocks)" if for_own_blocks else ""
    lines = [
        f"{len(results)} files in {sum(result.seconds for result in results):.1f} s: {len(optimal)} optimal{scope}, "
        f"{sum(result.lower_bound is not None for result in results)} with a bound"
    ]
    if published := [result for result in results if result.published is not None]:
        shares = [share for share in map(_above, published) if share is not None]
        excess = [
            share * (result.published or 0) for result in published if (share := _above(result)) is not None
        ]
        mean = f"; {fmean(shares):+z.3%} on average" if shares else ""
        mean += f"; {len(published) - len(excess)} with no complete plan" * (len(excess) < len(published))
        lines.append(f"Against the published costs: {_tally(excess)}{mean}")
        for proven, name in ((True, "published as optimal"), (False, "published as open")):
            if group := [result for result in published if result.proven == proven]:
                lines.append(
                    f"Proven here: {sum(result in optimal for result in group)} of {len(group)} {name}"
                )
    if counted := [result for result in results if result.published_buses and _above(result) is not None]:
        more = sum((result.buses or 0) > (result.published_buses or 0) for result in counted)
        lines.append(f"More buses than published: {more} of {len(counted)}")
    return lines


def _peer_cells(peer: Result) -> tuple[str, ...]:
    _, status, cost, _, above, *_, seconds = cells(peer)
    return cost if _is_complete(peer) else status, above, seconds


def _against_peer(results: Sequence[Result], peers: Sequence[Result]) -> list[str]:
    """The lines that compare runcut with PyVRP, over the files on which both have a complete plan."""
    pairs = [pair for pair in zip(results, peers, strict=True) if all(map(_is_complete, pair))]
    excess = [(ours.cost or 0) - (theirs.cost or 0) for ours, theirs in pairs]
    lacking = len(results) - len(pairs)
    lines = [
        f"Against PyVRP: {_tally(excess)}" + f"; {lacking} where either has no complete plan" * bool(lacking)
    ]
    if published := [pair for pair in pairs if pair[0].published]:
        means = [fmean(_above(result) or 0 for result in side) for side in zip(*published, strict=True)]
        lines.append(f"Mean above the published costs: runcut {means[0]:+z.3%}, PyVRP {means[1]:+z.3%}")
    return lines


def _tally(excess: Sequence[float]) -> str:
    better, worse = sum(more < -PRINTED for more in excess), sum(more > PRINTED for more in excess)
    return f"{better} better, {len(excess) - better - worse} equal, {worse} worse"


def _is_complete(result: Result) -> bool:
    return result.status in ("optimal", "feasible")


def _above(result: Result) -> float | None:
    """The cost of a complete plan above the published one, as a share of that."""
    if result.cost is None or not result.published or not _is_complete(result):
        return None
    return result.cost / result.published - 1
