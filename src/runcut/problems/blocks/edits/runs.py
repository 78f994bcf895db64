"""Reads an agency's own runs: TODS `run_events.txt`, or a table with a column `run`.

A row is a trip, another event, or a piece of one of the timetable's blocks, between two times or two trips. The
result is rows as an edited table of duties would have them, so whatever they leave unsaid is derived in the same way.
The runs may be those of an older timetable: trips are matched as for a plan, and those that are gone are dropped.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from runcut.instances.errors import InputError
from runcut.instances.notes import Notes, listed
from runcut.instances.plan import BlockActivity
from runcut.instances.tables.cells import Sheet
from runcut.instances.tables.table import Field, Table, find_header
from runcut.instances.tables.times import moments
from runcut.instances.timetable import Trip
from runcut.problems.common.edits.lines import RUN, Line, finder
from runcut.problems.records import FoundTables
from runcut.problems.transit.matching import todays_trips
from runcut.problems.transit.model.problem import BusProblem

_FIELDS = [
    Field(*RUN.names, "duty", "duty_id"),
    *(Field(name, f"{name}_id") for name in ("service", "block", "trip", "start_trip", "end_trip", "depot")),
    Field("event_type"),
    Field("type", "run_type", "duty_type"),
    Field("from", "start_location", "start_place"),
    Field("to", "end_location", "end_place"),
    Field("start", "start_time"),
    Field("end", "end_time"),
]
# By the words of an event's type, its kind and mark. TODS leaves those words free, and other events are skipped.
_EVENTS: Mapping[str, tuple[str, str | None]] = {
    **{
        kind: (kind, None)
        for kind in ("attend", "break", "wait", "sign_on", "sign_off", "walk", "ride", "shuttle")
    },
    **dict.fromkeys(("deadhead", "pull_out", "pull_in", "pull_back"), ("drive", None)),
    "long_break": ("break", "long"),
    "split_break": ("break", "split"),
    "standby": ("wait", "standby"),
}
_MOST_NAMED = 5


def holds_runs(found: FoundTables) -> bool:
    """Whether the plan is to be read from runs. A CSV file of runs is read alone, whatever lies beside it."""
    runs = found.sheets.get("runs")
    is_the_file = runs is not None and runs.delimiter is not None and runs.source == str(found.path)
    return is_the_file or (runs is not None and runs.delimiter is None and "duties" not in found.sheets)


def run_lines(problem: BusProblem, sheet: Sheet, notes: list[str]) -> list[Line]:
    """The rows of the runs that work this timetable. Each trip has today's id and a block.

    Raises:
        InputError: A row cannot be read, or none has a trip of the timetable.
    """
    services = defaultdict[str | None, list[Line]](list)
    for line in _lines(problem, sheet):
        services[line["service"]] += _trips_of_piece(problem, line) if _is_piece(line) else [line]
    pairs = {service: _todays_ids(problem, own) for service, own in services.items()}
    chosen = _chosen(problem, services, pairs)
    if not chosen:
        raise InputError(
            f"{sheet.label}: none of its runs has a trip of this timetable; it needs a column trip, "
            "or the columns block, start and end, for the day that the config plans"
        )
    if len(services) > 1:
        notes.append(f"the runs of service {listed(list(map(str, chosen)), _MOST_NAMED)} are taken")
    trips, lines, gone = {trip.id: trip for trip in problem.timetable.trips}, [], dict[str, None]()
    uses = Counter(name for service in chosen for name in {line.duty for line in services[service]})
    for service in chosen:
        for line in services[service]:
            duty = line.duty if uses[line.duty] == 1 else f"{line.duty} ({service})"
            if line.trip in pairs[service]:
                trip = trips[pairs[service][str(line.trip)]]
                block = line.block or trip.block or f"run {duty}"
                lines.append(replace(line, duty=duty, kind="drive", trip=trip.id, block=block))
            elif line.trip is not None:
                gone[line.trip] = None
            elif (
                line.kind
                and _has_course(line)
                and {line.origin, line.destination} <= {*problem._places.index}
            ):
                lines.append(replace(line, duty=duty))
    if gone:
        notes.append(f"trips of the runs that this timetable lacks: {listed(list(gone), _MOST_NAMED)}")
    return lines


def agency_lines(problem: BusProblem) -> list[Line]:
    """The timetable's own blocks as rows. Where two trips of block `7` overlap, the rest of it is `7-2`."""
    sheet, lines = Sheet("blocks", "the timetable", {}), []
    last, parts = dict[str, Trip](), Counter[str]()
    for row, trip in enumerate(sorted(problem.timetable.trips, key=lambda t: (t.start, t.end, t.id)), 1):
        if block := trip.block:
            parts[block] += block not in last or last[block].end > trip.start
            last[block] = trip
            lines.append(
                Line(sheet, row, block=f"{block}-{parts[block]}" if parts[block] > 1 else block, trip=trip.id)
            )
    return lines


def _lines(problem: BusProblem, sheet: Sheet) -> Iterator[Line]:
    if find_header(sheet, _FIELDS)[0] == max(sheet.rows):
        return
    table = Table(sheet, _FIELDS, Notes())
    names = {
        "depot": [depot.name for depot in problem.depots],
        "type": [kind.name for kind in problem.crew.duty_types],
    }
    texts = {
        field.name: table[field.name].read(finder(field.name, names.get(field.name)))
        for field in _FIELDS[:-2]
    }
    times = zip(moments(table["start"]), moments(table["end"]), strict=True)
    for at, (row, (start, end)) in enumerate(zip(table.lines, times, strict=True)):
        cells = {name: column[at] for name, column in texts.items()}
        event = "_".join((cells["event_type"] or "").lower().replace("-", " ").split())
        kind, mark = _EVENTS.get(event, (None, None))
        others = {name: cells[name] for name in ("service", "event_type", "start_trip", "end_trip")}
        line = Line(sheet, row, duty=cells["run"], block=cells["block"], kind=kind, mark=mark, others=others)
        line.trip = None if kind else cells["trip"]  # TODS gives a deadhead a trip id too.
        line.depot, line.type, line.origin, line.destination = (
            cells[key] for key in ("depot", "type", "from", "to")
        )
        line.start, line.end = start, end
        if start is not None and end is not None and end < start:
            raise line.error("it ends before it starts; write a time after midnight as 24:30")
        if line.duty is not None:
            yield line


def _has_course(line: Line) -> bool:
    return None not in (line.origin, line.destination, line.start, line.end)


def _is_piece(line: Line) -> bool:
    return line.trip is None and line["event_type"] is None and (line.block or line["start_trip"]) is not None


def _trips_of_piece(problem: BusProblem, line: Line) -> list[Line]:
    """The trips of the timetable's block that start within a piece."""
    trips, block, start, end = problem.timetable.trips, line.block, line.start, line.end
    if line["start_trip"] and line["end_trip"]:
        ends = [trip for name in ("start_trip", "end_trip") for trip in trips if trip.id == line[name]]
        if len(ends) < 2:
            return []  # It is a piece of another day.
        block, start, end = ends[0].block, ends[0].start, ends[1].start + 1
    if start is None or end is None:
        raise line.error("it names no trip; give one, or the start and end of this piece of its block")
    whole = replace(line, origin=None, destination=None, start=None, end=None, block=block)
    return [
        replace(whole, trip=trip.id)
        for trip in trips
        if block and trip.block == block and start <= trip.start < end
    ]


def _todays_ids(problem: BusProblem, lines: Sequence[Line]) -> dict[str, str]:
    """By its id in the runs, each trip's id today. A row that does not give its stops and times goes by its id."""
    moves, bare = dict[str, BlockActivity](), []
    for line in sorted(lines, key=lambda line: line.start or 0):
        if line.trip is not None and _has_course(line):
            origin, destination, start, end = line.course()
            if earlier := moves.get(line.trip):  # Its driver is relieved on the way.
                origin, start = earlier.origin, earlier.start
            moves[line.trip] = BlockActivity(
                kind="trip", origin=origin, destination=destination, start=start, end=end
            )
        elif line.trip is not None:
            bare.append(line.trip)
    pairs = todays_trips(problem, {name: (move, None) for name, move in moves.items()})
    find = finder("trip", [trip.id for trip in problem.timetable.trips])
    for name in bare:
        try:
            pairs.setdefault(name, find(name))
        except ValueError:
            continue  # It is gone, which the caller notes.
    return pairs


def _chosen(
    problem: BusProblem,
    services: Mapping[str | None, Sequence[Line]],
    pairs: Mapping[str | None, Mapping[str, str]],
) -> list[str | None]:
    """The services that make up the day: the one that fits best, and each further one that mostly adds to it."""
    starts = {trip.id: trip.start for trip in problem.timetable.trips}

    def fit(service: str | None) -> int:
        """Its trips that have today's id or time, less its others."""
        own = pairs[service]
        named = {line.trip: line.start for line in reversed(services[service]) if line.trip}
        same = sum(
            name in own and (own[name] == name or starts[own[name]] == start) for name, start in named.items()
        )
        return 2 * same - len(named)

    chosen, taken = list[str | None](), set[str]()
    for service in sorted(filter(pairs.__getitem__, services), key=fit, reverse=True):
        if not chosen or (fit(service) > 0 and taken.isdisjoint(pairs[service].values())):
            chosen.append(service)
            taken.update(pairs[service].values())
    return chosen


def as_block_lines(work: Sequence[Line], depots: Sequence[str]) -> Iterator[Line]:
    """The drives in a table of duties, as rows of a table of blocks. A trip that is driven in parts is taken once."""
    seen = set()
    for line in work:
        if line.kind in (None, "drive") and line.trip is None:
            depot = next((end for end in (line.origin, line.destination) if end in depots), None)
            yield replace(line, kind="deadhead", depot=depot, type=None)
        elif line.kind in (None, "drive") and (line.block, line.trip) not in seen:
            seen.add((line.block, line.trip))
            yield Line(line.sheet, line.row, block=line.block, trip=line.trip)
