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
    """Node 0 is the depot."""
    shift = {"tw_early": task["opens"][0], "tw_late": task["closes"][0]}
    columns = zip(task["demand"], task["service"], task["opens"], task["closes"], strict=True)
    clients = [
        pyvrp.Client(node, delivery=[demand], service_duration=service, tw_early=opens, tw_late=closes)
        for node, (demand, service, opens, closes) in enumerate(columns)
    ]
    return pyvrp.ProblemData(
        locations=[pyvrp.Location(0, 0) for _ in clients],  # Its search reads only the matrices.
        clients=clients[1:],
        depots=[pyvrp.Depot(0, **shift)],
        vehicle_types=[pyvrp.VehicleType(task["trucks"], [task["capacity"]], **shift)],
        distance_matrices=[task["cost"]],
        duration_matrices=[task["time"]],
    )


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
    routes = [[stop.idx + 1 for stop in route if stop.is_client()] for route in best.routes()]
    json.dump(
        {"routes": routes if best.is_feasible() else None, "seconds": time.monotonic() - started}, sys.stdout
    )


if __name__ == "__main__":
    main()
