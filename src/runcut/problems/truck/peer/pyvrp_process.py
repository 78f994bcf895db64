"""One run of PyVRP, as a script that shares no code with runcut.

It reads a pickled task from standard input, and writes the routes and the seconds taken as JSON.
"""

import json
import os
import pickle
import sys
import threading
import time
import warnings
from typing import Any

import pyvrp


def problem_data(task: dict[str, Any]) -> Any:
    """The task holds the arguments of PyVRP's classes. A location is a node."""
    return pyvrp.ProblemData(
        locations=[pyvrp.Location(0, 0) for _ in task["time"]],  # Its search reads only the matrices.
        clients=[pyvrp.Client(**client) for client in task["clients"]],
        depots=[pyvrp.Depot(**depot) for depot in task["depots"]],
        vehicle_types=[pyvrp.VehicleType(**kind) for kind in task["kinds"]],
        distance_matrices=task["distances"],
        duration_matrices=[task["time"]] * len(task["distances"]),
    )


def tour_of(route: Any) -> list[int]:
    """Minus its kind, unless that is 0; then its customers' nodes, with 0 for a reload."""
    stops: list[int] = []
    for stop in route:
        if stop.is_client() or (stops and stops[-1]):
            stops.append(stop.idx + 1 if stop.is_client() else 0)
    kind = route.vehicle_type()
    return [-kind] * (kind > 0) + (stops if stops[-1] else stops[:-1])


def _end_with_the_study() -> None:
    os.read(0, 1)
    os._exit(0)


def main() -> None:
    task = pickle.load(sys.stdin.buffer)
    threading.Thread(target=_end_with_the_study, daemon=True).start()
    warnings.simplefilter("ignore")
    # Its own MaxRuntime would start only once the model and a first plan are built.
    started = time.monotonic()
    best = pyvrp.solve(
        problem_data(task),
        lambda _: time.monotonic() - started >= task["seconds"],
        task["seed"],
        collect_stats=False,
    ).best
    routes = list(map(tour_of, best.routes()))
    json.dump(
        {"routes": routes if best.is_feasible() else None, "seconds": time.monotonic() - started}, sys.stdout
    )


if __name__ == "__main__":
    main()
