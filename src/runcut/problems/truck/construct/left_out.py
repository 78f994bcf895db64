"""Why a fleet's search left out a customer who has no proven obstacle. These reasons only say what it ran into."""

from collections import Counter
from collections.abc import Sequence

from runcut.problems.truck.construct.router import Router
from runcut.problems.truck.model.network import Stops
from runcut.problems.truck.model.tours import kind_of, tour_of


def reason_in_fleet(router: Router, tours: Sequence[Stops], node: int) -> str:
    """Why `node` is on none of the `tours`."""
    network = router.network
    assert network.fleet
    if node in router.optional:
        penalty = f"{router.optional[node]:,.6f}".rstrip("0").rstrip(".")
        return f"optional: no way was found to serve it for less than its penalty of {penalty}"
    kinds = network.fleet.kinds
    able = [number for number in range(len(kinds)) if router.is_on_time(tour_of(number, [[node]]))]
    if not able:
        limits = "its windows and the driver's hours" if network.hours.in_force else "the windows and limits"
        return (
            f"no legal route was found: no truck that serves it alone keeps {limits}, "
            "and no way past others turned up"
        )
    if not network.trucks:
        return "fleet limit: max_trucks is 0"
    used = Counter(map(kind_of, tours))
    if all(used[number] >= kinds[number].count for number in able):
        count = sum(kinds[number].count for number in able)
        trucks = (
            "the one truck that could serve it is"
            if count == 1
            else f"all {count} trucks that could serve it are"
        )
        return f"fleet limit: {trucks} in use, and no place was found with the room and the time"
    if len(tours) >= network.trucks:
        return (
            f"fleet limit: max_trucks is {network.trucks}, and no truck was found with the room and the time"
        )
    return "the run ended before it was given a route"
