"""The words and the look of each row of the table `schedules`."""

from runcut.report.gantt import BLUE, GREEN, GREY, ORANGE, PURPLE, THIN, Look
from runcut.report.table import Row

LOOKS = {  # By `kind_of`, in the order of the legend.
    "service": Look("Delivery", ORANGE),
    "load": Look("Loading", PURPLE),
    "drive": Look("Driving", BLUE),
    "break": Look("Break", GREEN),
    "rest": Look("Rest", "#b5dfca"),
    "wait": Look("Waiting", GREY, THIN),
}


def kind_of(row: Row) -> str:
    """The plan's kind, except that the service at the depot is "load"."""
    kind: str = row["kind"]
    return "load" if kind == "service" and row.get("customer") is None else kind


def what(row: Row) -> str:
    """The activity as an instruction to the driver."""
    kind = kind_of(row)
    return "Deliver" if kind == "service" else kind.capitalize()


def where(row: Row) -> str:
    """The place of a service or the goal of a drive; blank for anything else."""
    if row["kind"] == "service":
        return "At the depot" if row.get("customer") is None else f"Customer {row['customer']}"
    if row["kind"] == "drive":
        return "To the depot" if row["towards"] is None else f"To customer {row['towards']}"
    return ""
