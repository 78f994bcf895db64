"""The table `pull_outs`, with a row for each time that a bus is out of its depot, and the sheet made from it."""

from collections.abc import Iterator, Mapping, Sequence

from runcut.instances.config.units import Units
from runcut.instances.plan import Duty
from runcut.problems.transit.report.activities import place, route_of
from runcut.problems.transit.report.sheets import sheet_clock
from runcut.report.distances import in_units
from runcut.report.listings import Listing, listing
from runcut.report.table import DISTANCE, TEXT, TIME, Row, Table, text_columns
from runcut.report.words import listed

# No column is called `trip`, or the table would be read back as an edited `blocks`.
_COLUMNS = {
    "depot": TEXT,
    "pull_out": TIME,
    **text_columns("block", "type", "out_duty", "routes", "first_stop"),
    "first_departure": TIME,
    "last_stop": TEXT,
    "pull_in": TIME,
    "in_duty": TEXT,
    "km": DISTANCE,
}


def spells_out(rows: Sequence[Row]) -> Iterator[Sequence[Row]]:
    """One block's rows of `blocks`, from each pull-out to the next pull-in."""
    first = None
    for number, row in enumerate(rows):
        if row.get("pull") == "out":
            first = number
        elif row.get("pull") == "in" and first is not None:
            yield rows[first : number + 1]
            first = None


def pull_outs_table(blocks: Table, duties: Sequence[Duty], route_names: Mapping[str, str]) -> Table:
    """`pull_outs`, by depot and then by time. Without `duties`, it has no columns for them."""
    drivers = {
        (work.block, work.origin, work.start): duty.id
        for duty in duties
        for work in duty.activities
        if work.kind == "drive" and work.trip is None
    }
    rows = []
    for block, day in blocks.groups("block").items():
        for spell in spells_out(day):
            out, back, trips = spell[0], spell[-1], [row for row in spell if row["kind"] == "trip"]
            row = {
                "depot": out["depot"],
                "pull_out": out["start"],
                "block": block,
                "type": out["type"],
                "out_duty": drivers.get((block, out["from"], out["start"])),
                "routes": listed(filter(None, (route_of(trip, route_names) for trip in trips))) or None,
                "first_stop": place(out, "to"),
                "first_departure": trips[0]["start"] if trips else None,
                "last_stop": place(back, "from"),
                "pull_in": back["end"],
                "in_duty": drivers.get((block, back["from"], back["start"])),
                "km": sum(row["km"] or 0 for row in spell),
            }
            rows.append(row)
    rows.sort(key=lambda row: (row["depot"], row["pull_out"]))
    columns = {name: form for name, form in _COLUMNS.items() if duties or not name.endswith("_duty")}
    return Table("pull_outs", columns, rows)


def pull_out_sheet(pull_outs: Table, units: Units) -> Iterator[Listing]:
    """The dispatcher's list of buses to send out; nothing if there are none."""
    rows = pull_outs.rows
    if not rows:
        return

    def times(column: str) -> list[str]:
        return ["" if time is None else sheet_clock(time) for time in pull_outs.values(column)]

    def texts(column: str) -> list[str | None]:
        return [row[column] for row in rows]

    depots = set(texts("depot"))
    cells: dict[str, Sequence[str | None]] = {
        "Depot": texts("depot") if len(depots) > 1 else [],
        "Pull out": times("pull_out"),
        "Block": texts("block"),
        "Bus no.": [" "] * len(rows),  # For the dispatcher to fill in.
        "Type": texts("type"),
        "Duty": texts("out_duty"),
        "Routes": texts("routes"),
        "First stop": texts("first_stop"),
        "Departs": times("first_departure"),
        "Pull in": times("pull_in"),
        "By duty": texts("in_duty"),
        units.capitalize(): [f"{in_units(row['km'], units):,.0f}" for row in rows],
    }
    depot = "its depot" if len(depots) > 1 else rows[0]["depot"]
    note = (
        f"Each bus as it leaves {depot}. A block that comes back during the day has a line for each pull-out."
    )
    yield listing("pull_outs", "Pull-out sheet", note, cells, numbers=[units.capitalize()])
