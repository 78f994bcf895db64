"""The key figures of blocks."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from runcut.instances.config.units import Units
from runcut.instances.plan import Block, Charging
from runcut.problems.transit.model.peak import peak_buses
from runcut.report.distances import distance_words
from runcut.report.interface import KeyFigure
from runcut.report.words import tally


def block_figures(blocks: Sequence[Block], units: Units = "km") -> Iterator[KeyFigure]:
    """Trips and buses, and where they apply, depots, types and charging. Nothing if there are no blocks."""
    if not blocks:
        return
    moves = [activity for block in blocks for activity in block.activities]
    trips, buses = f"{sum(len(block.trips) for block in blocks):,}", _buses(blocks)
    if any(move.km is not None for move in moves):
        in_service = sum(move.km or 0 for move in moves if move.kind == "trip")
        empty = sum(move.km or 0 for move in moves if move.kind == "deadhead")
        trips += f" ({distance_words(in_service, units)})"
        buses += f" ({distance_words(empty, units)} empty)"
    yield KeyFigure("Trips", trips)
    yield KeyFigure("Buses", buses)
    if peak := peak_buses(blocks):
        yield KeyFigure("Peak buses", f"{peak:,}")
    if len({block.depot for block in blocks}) > 1:
        yield KeyFigure("Bus depots", tally(f"{block.depot}:" for block in blocks))
    if types := [block.type for block in blocks if block.type is not None]:
        yield KeyFigure("Bus types", tally(f"{name}:" for name in types))
    levels = [(move.soc, block.id) for block in blocks for move in block.activities if move.soc is not None]
    if levels:
        charges = [move.end - move.start for move in moves if move.kind == "charge"]
        # A change of power starts a new activity, but no new charge.
        neighbours = (pair for block in blocks for pair in pairwise(block.activities))
        changes = sum(
            one.kind == other.kind == "charge" and one.end == other.start for one, other in neighbours
        )
        yield KeyFigure("Charges", f"{len(charges) - changes:,} ({sum(charges) / 3600:,.1f} hours)")
        yield KeyFigure("Least charge", "{:z.1%}, on block {}".format(*min(levels)))


def count_buses(blocks: Sequence[Block]) -> int:
    """The most blocks in progress at once, or all of them if they have no times.

    An electric block counts as a bus of its own, as it may leave too little charge for another.
    """
    others = [block for block in blocks if not any(move.soc is not None for move in block.activities[:1])]
    return len(blocks) - len(others) + (peak_buses(others) or len(others))


def charging_counts(charging: Charging | None) -> dict[str, int]:
    """A charging plan's figures for a sweep's table, as whole numbers."""
    if charging is None:
        return {}
    cost = (charging.energy_cost or 0) + (charging.demand_cost or 0)
    figures = {"peak_kw": charging.peak_kw, "electricity": cost, "short_kwh": charging.short_kwh}
    return {name: round(value) for name, value in figures.items() if value is not None}


def _buses(blocks: Sequence[Block]) -> str:
    buses = count_buses(blocks)
    if buses == len(blocks):
        return f"{buses:,}"
    return f"{buses:,} at the peak, for {len(blocks):,} blocks"
