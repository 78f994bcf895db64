"""From the solver's lines to a plan, and from a start plan's lines to the solver's."""

from collections.abc import Iterable, Sequence
from itertools import combinations, count

from runcut.exact.model import Column
from runcut.instances.plan import Unserved
from runcut.problems.rosters.construct.reasons import why_it_fits_no_line
from runcut.problems.rosters.model.plan import WEEKDAYS, OpenDuty, Roster, RostersPlan
from runcut.problems.rosters.pricing.week import Lineup, Week, type_of

_NO_ROOM = "no line was found for it beside the others, and none may be open"


def legal_parts(week: Week, rosters: Iterable[Roster]) -> list[Column]:
    """What can stay of each line: the most of its duties that are legal together, under its own type if possible.

    A duty stays with the first line that has room for it.
    """
    taken, parts = set[int](), []
    for roster in rosters:
        own, duties = week.numbered(roster)
        duties = [duty for duty in duties if duty not in taken]
        types = sorted(range(len(week.types)), key=lambda type: type != own)
        subsets = (some for size in range(len(duties), 0, -1) for some in combinations(duties, size))
        if part := next(filter(None, (week.line(type, some) for some in subsets for type in types)), None):
            parts.append(part)
            taken.update(part.rows)
    return parts


def written(week: Week, start: Sequence[Roster], unfit: Sequence[int], plan: Lineup) -> RostersPlan:
    """Lines are listed by type; fixed ones then by their first start, and rotating ones as they are worked.

    Args:
        week: The problem.
        start: A start plan's lines. One that comes out unchanged keeps its id.
        unfit: The duties that are proven to fit no line.
        plan: The lines to write.
    """
    lines = list(plan.lines)
    if not week.rules.rotating:
        lines.sort(key=lambda line: (type_of(line), week.starts[list(line.rows)].min(), line.rows))
    contents = [(week.types[type_of(line)].name, _days(week, line)) for line in lines]
    known = {(line.type, line.days): line.id for line in {line.id: line for line in start}.values()}
    taken = {known[content] for content in contents if content in known}
    ids = (id for id in map(str, count(1)) if id not in taken)
    rosters = [
        Roster(id=known.get((type, days)) or next(ids), type=type, days=days) for type, days in contents
    ]
    left = {number: week.duties[number] for number in week.left_out(lines)}
    if not week.must_serve:
        open_duties = tuple(OpenDuty(day=duty.day, duty=duty.id) for duty in left.values())
        return RostersPlan(problem="rosters", rosters=tuple(rosters), open_duties=open_duties)
    unserved = (
        Unserved(id=duty._name, reason=why_it_fits_no_line(week, duty) if number in unfit else _NO_ROOM)
        for number, duty in sorted(left.items(), key=lambda pair: pair[0] not in unfit)
    )
    return RostersPlan(problem="rosters", rosters=tuple(rosters), unserved=tuple(unserved))


def _days(week: Week, line: Column) -> tuple[str | None, ...]:
    ids = {week.duties[duty].day: week.duties[duty].id for duty in line.rows}
    return tuple(map(ids.get, WEEKDAYS))
