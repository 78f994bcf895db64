"""Each activity in a planner's words, and its look in a Gantt chart."""

from collections.abc import Mapping

from runcut.report.charts import RED, Look
from runcut.report.table import Row

_BLUE, _ORANGE, _GREEN, _PURPLE, _GREY = "#2b6cb0", "#e8953c", "#4fb286", "#8a6bc0", "#b9c3cf"
_THIN = 0.3

LOOKS = {  # Later ones are drawn over earlier ones.
    "out": Look("Out of the depot", _GREY, 0.14),
    "trip": Look("Trip", _BLUE),
    "service": Look("Delivery", _ORANGE),
    "load": Look("Loading", _PURPLE),
    "road": Look("Driving", _BLUE),
    "deadhead": Look("Empty running", _ORANGE),
    "attend": Look("With a standing bus", "#a9c7e8"),
    "charge": Look("Charging", _GREEN),
    "break": Look("Break", _GREEN),
    "long": Look("Meal break", "#22774f"),
    "rest": Look("Rest", "#b5dfca"),
    "split": Look("Off duty", "#dde2e8", 0.14),
    **dict.fromkeys(("walk", "ride", "shuttle"), Look("Walk or lift", _PURPLE, _THIN)),
    "car": Look("Staff car", "#cf5fa2"),
    **dict.fromkeys(("wait", "standby"), Look("Waiting", _GREY, _THIN)),
    **dict.fromkeys(("sign_on", "sign_off"), Look("Signing on or off", "#52607a", _THIN)),
    "unserved": Look("Unserved", RED),
}
_WORDS = {
    "deadhead": "Drive empty",
    "road": "Drive",
    "service": "Deliver",
    "attend": "Stay with the bus",
    "charge": "Charge",
    "long": "Meal break",
    "split": "Off duty",
    "ride": "Ride as a passenger",
    "shuttle": "Take the shuttle",
}


def kind_of(row: Row) -> str:
    """The key of `LOOKS` for a row of blocks, duties, cars or schedules."""
    kind: str = row.get("mark") or row.get("kind", "car")
    if kind == "drive":
        return "road" if "duty" not in row else "deadhead" if row["trip"] is None else "trip"
    return "load" if kind == "service" and row.get("customer") is None else kind


def route_of(row: Row, routes: Mapping[str, str]) -> str:
    """By the name that the public knows, where there is one."""
    route: str = row.get("route") or ""
    return routes.get(route, route)


def what(row: Row, routes: Mapping[str, str]) -> str:
    kind = kind_of(row)
    if kind == "trip":
        return f"Route {route}" if (route := route_of(row, routes)) else "Trip"
    if kind == "car":
        return f"Staff car {row['car']}"
    if kind == "break" and row.get("block") is not None:
        return "Break with the bus"
    return _WORDS.get(kind) or kind.replace("_", " ").capitalize()


def place(row: Row, end: str) -> str:
    """`end` is "from" or "to"."""
    return row.get(f"{end}_name") or row.get(end) or ""


def where(row: Row) -> str:
    if row.get("customer") is not None:
        return f"Customer {row['customer']}"
    if row.get("kind") == "service":
        return "At the depot"
    if "towards" in row:
        return "To the depot" if row["towards"] is None else f"To customer {row['towards']}"
    origin, destination = place(row, "from"), place(row, "to")
    return origin if origin == destination else f"{origin} → {destination}"
