"""Reads a plan back from its table."""

from runcut.problems.common.edits.lines import grouped, read_lines
from runcut.problems.records import EditableTable, Edits

from .model import Van


def _rebuild(problem, found, notes):
    lines = read_lines(found.sheets["loads"], {"van": None, "parcel": problem.parcels})
    loads = grouped(lines, "van").items()
    return {"vans": [Van(id=van, parcels=[line["parcel"] for line in own]) for van, own in loads]}


EDITS = Edits([EditableTable("loads", has=("van", "parcel"))], "loads.csv", holder="van", rebuild=_rebuild)
