"""A network as the arguments of PyVRP's classes, in plain data and whole numbers."""

import math
from typing import Any

import numpy as np

from runcut.problems.truck.model.build import common_step
from runcut.problems.truck.model.fleet import LATEST, OPEN, Fleet
from runcut.problems.truck.model.network import Network

# PyVRP's own reader bars a customer by a distance of 2**44, with which its search may not return. This many times the
# longest leg does the same work.
_BARRED_LEGS = 100


def fits_pyvrp(network: Network) -> bool:
    """Whether PyVRP's model means the same as this fleet."""
    fleet = network.fleet
    assert fleet
    return (
        all(len(windows) == 1 for windows in fleet.windows)
        and not fleet.loading.any()
        and network.trucks == min(network.customers, sum(kind.count for kind in fleet.kinds))
        and all(kind.end_depot != OPEN for kind in fleet.kinds)
        # Its limits are on all of a truck's routes together.
        and all(
            kind.max_routes == 1 or (kind.max_duration == LATEST and kind.max_distance == math.inf)
            for kind in fleet.kinds
        )
    )


def pyvrp_model(network: Network) -> dict[str, Any]:
    """What pyvrp_process.py builds its problem from. Costs are in steps of `network.cost_step`."""
    nodes, fleet = range(len(network.cost)), network.fleet
    windows = zip(nodes, network.opens.tolist(), network.closes.tolist(), strict=True)
    places = [{"location": node, "tw_early": opens, "tw_late": closes} for node, opens, closes in windows]
    clients = [
        places[node]
        | {"delivery": [int(network.demand[node])], "service_duration": int(network.service[node])}
        for node in range(1, network.customers + 1)
    ]
    model = {"clients": clients, "time": network.time.astype(np.int64)}
    if fleet:
        # PyVRP caps its price of a unit of overload, so loads are scaled with the distances, as its reader does.
        scale = round(1 / common_step(network.cost))
        for node, client in enumerate(clients, 1):
            client |= _fleet_client(network, fleet, node, scale)
        return (
            model | {"depots": [places[node] for node in fleet.depots]} | _fleet_trucks(network, fleet, scale)
        )
    shift = {key: places[0][key] for key in ("tw_early", "tw_late")}
    return model | {
        "depots": places[:1],
        "kinds": [{"num_available": network.trucks, "capacity": [network.capacity], **shift}],
        "distances": [np.rint(network.cost / network.cost_step).astype(np.int64)],
    }


def _fleet_client(network: Network, fleet: Fleet, node: int, scale: int) -> dict[str, Any]:
    is_required = bool(fleet.penalty[node] == math.inf)
    return {
        "delivery": (scale * fleet.delivery[node]).tolist(),
        "pickup": (scale * fleet.pickup[node]).tolist(),
        "release_time": int(fleet.release[node]),
        "required": is_required,
        "prize": 0 if is_required else round(fleet.penalty[node] / network.cost_step),
    }


def _fleet_trucks(network: Network, fleet: Fleet, scale: int) -> dict[str, Any]:
    """Each set of skills gets a matrix of its own, in which the customers that it cannot serve are far away."""
    step = 1 / scale
    distances = np.rint(network.cost / step).astype(np.int64)
    profiles: dict[bytes, int] = {}
    matrices, kinds = list[Any](), []
    for kind in fleet.kinds:
        if (profile := profiles.setdefault(kind.serves.tobytes(), len(profiles))) == len(matrices):
            matrix = np.where(np.outer(kind.serves, kind.serves), distances, _BARRED_LEGS * distances.max())
            np.fill_diagonal(matrix, 0)
            matrices.append(matrix)
        depot = fleet.depots.index(kind.depot)
        keys = {
            "num_available": kind.count,
            "capacity": [scale * room for room in kind.capacity],
            "start_depot": depot,
            "end_depot": fleet.depots.index(kind.end_depot),
            "fixed_cost": round(kind.fixed_cost / network.cost_step),
            "unit_distance_cost": round(kind.distance_cost * step / network.cost_step),
            "tw_early": max(kind.opens, int(network.opens[kind.depot])),
            "tw_late": min(kind.closes, int(network.closes[kind.end_depot])),
            "profile": profile,
        }
        if kind.max_duration < LATEST:
            keys["shift_duration"] = kind.max_duration
        if kind.max_distance < math.inf:
            keys["max_distance"] = int(kind.max_distance / step + 1e-6)
        if kind.max_routes > 1:
            keys |= {"reload_depots": [depot], "max_reloads": kind.max_routes - 1}
        kinds.append(keys)
    return {"kinds": kinds, "distances": matrices}
