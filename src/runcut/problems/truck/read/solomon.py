"""The format of Solomon (1987): a name, the fleet, then a row for the depot and for each customer."""

from pathlib import Path

from runcut.instances.errors import InputError
from runcut.problems.truck.read.listing import Listing, Site, lines_of, starts_with_a_number

_COLUMNS = ("number", "x", "y", "demand", "ready time", "due date", "service time")


def parse_solomon(text: str, path: Path) -> Listing:
    """The content of a file, in its own units. `path` names it in errors."""
    lines = list(lines_of(text, path))
    heading = next((at for at, line in enumerate(lines) if "CAPACITY" in line.text.upper().split()), None)
    if heading is None or heading + 1 == len(lines):
        raise InputError(f"{path}: not a Solomon file: it has no heading `NUMBER CAPACITY` above its fleet")
    fleet, *rows = lines[heading + 1 :]
    trucks, capacity = fleet.numbers("the number of trucks", "their capacity")
    while rows and rows[0].text.upper().startswith("CUST"):
        del rows[0]

    sites: list[Site] = []
    seen: dict[float, int] = {}
    for row in rows:
        if row is rows[-1] and row.text.upper() == "EOF":
            break
        if not sites and not any(map(starts_with_a_number, row.text.split())):  # The columns' names.
            continue
        number, x, y, demand, opens, closes, service = row.numbers(*_COLUMNS)
        if seen.setdefault(number, row.number) != row.number:
            raise row.error(f"the number {number:g} is also on line {seen[number]}")
        if not sites and demand:
            raise row.error(f"the first row is the depot, so its demand should be 0 (found {demand:g})")
        sites.append(Site((x, y), row.whole("demand", demand), row.window(opens, closes), service))
    if len(sites) < 2:
        raise lines[-1].error("the file ends before its first customer")
    return Listing(sites, fleet.whole("the number of trucks", trucks), fleet.whole("capacity", capacity))


def solomon_text(name: str, listing: Listing) -> str:
    """The text of a file, for a listing that the format can hold: points, windows and a fleet."""
    rows = [
        (number, *site.point, site.demand, *(site.window or ()), site.service)
        for number, site in enumerate(listing.sites)
    ]
    lines = [
        f"{name}\n\nVEHICLE\nNUMBER     CAPACITY\n{listing.trucks:>6}{listing.capacity:>13}\n\nCUSTOMER",
        "CUST NO.    XCOORD.    YCOORD.     DEMAND READY TIME   DUE DATE  SERVICE TIME\n",
        *(" ".join(f"{value:>10.10g}" for value in row)[2:] for row in rows),
    ]
    return "\n".join(lines) + "\n"
