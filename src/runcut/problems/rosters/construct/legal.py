"""Makes a plan of lines that are each legal and share no duty: the shares must hold, and the cycles exist."""

from collections.abc import Iterable, Sequence

from runcut.exact.model import Column
from runcut.problems.rosters.pricing.cycles import NoCycle, in_order
from runcut.problems.rosters.pricing.week import OPEN, Lineup, Week, type_of


def as_they_are(week: Week, columns: Iterable[Column]) -> Lineup | None:
    """The plan with just these lines, or None if there is none. Open duties among the columns are passed over."""
    lines, suspects = _reviewed(week, [column for column in columns if column.data != OPEN])
    return None if suspects else week.lineup(lines)


def made_legal(week: Week, columns: Iterable[Column]) -> Lineup | None:
    """Drops the lines that save least, one by one, until the rest are a plan. None if a locked one would have to go."""
    lines = [column for column in columns if column.data != OPEN]
    while True:
        lines, suspects = _reviewed(week, lines)
        if not suspects:
            return week.lineup(lines)
        types = set(map(type_of, suspects))
        free = [line for line in suspects if line not in week.locked]
        free = free or [line for line in lines if line.data in types and line not in week.locked]
        if not free:
            return None
        lines.remove(min(free, key=lambda line: week.open_costs[list(line.rows)].sum() - line.cost))


def _reviewed(week: Week, lines: list[Column]) -> tuple[list[Column], Sequence[Column]]:
    """The lines in the order of their cycles, and those of which one has to go, if any."""
    if surplus := _surplus_types(week, week.counts(lines)):
        return lines, [line for line in lines if line.data in surplus]
    if not week.rules.rotating:
        return lines, ()
    ordered: list[Column] = []
    for type in range(len(week.types)):
        cycle = in_order(week, [line for line in lines if line.data == type])
        if isinstance(cycle, NoCycle):
            return lines, cycle.suspects
        ordered += cycle
    return ordered, ()


def _surplus_types(week: Week, counts: Sequence[int]) -> list[int]:
    """The types that have too many lines; or, if one has too few, those that can spare a line."""
    total, pairs = sum(counts), list(zip(week.types, counts, strict=True))
    too_many = [
        type
        for type, (kind, count) in enumerate(pairs)
        if (kind.max_lines is not None and count > kind.max_lines)
        or (kind.max_percent is not None and 100 * count > kind.max_percent * total + 1e-9)
    ]
    spare = [100 * count - kind.min_percent * total for kind, count in pairs]
    if too_many or min(spare) >= -1e-9:
        return too_many
    return [type for type, room in enumerate(spare) if room > 0]
