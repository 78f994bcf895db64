"""A network's fleet in the form that the search kernel takes (native/search/fleet.hpp)."""

from runcut.problems.truck.model.fleet import LATEST, OPEN, Fleet, TruckType
from runcut.problems.truck.model.network import Network
from runcut.problems.truck.model.places import HORIZON
from runcut.problems.truck.native._native import FleetTimes


def kernel_fleet(network: Network, fleet: Fleet, times: FleetTimes) -> dict[str, object]:
    """The kernel's argument `fleet`. `times` is the scheduler of the same network."""
    needs_scheduler = (
        network.hours.in_force
        or any(len(windows) > 1 for windows in fleet.windows)
        # One route's best start then depends on the others'.
        or any(kind.max_routes > 1 and _minds_duration(kind) for kind in fleet.kinds)
    )
    is_timed = (
        needs_scheduler
        or any(_minds_duration(kind) or kind.closes < HORIZON for kind in fleet.kinds)
        or network.closes.min() < HORIZON
        or network.time.max() >= LATEST
    )
    return {
        "times": times,
        "kinds": [_kernel_kind(network, fleet, kind) for kind in fleet.kinds],
        "dimensions": fleet.delivery.shape[1],
        "delivery": fleet.delivery.T.ravel().tolist(),
        "pickup": fleet.pickup.T.ravel().tolist(),
        "release": fleet.release.tolist(),
        "penalty": fleet.penalty.tolist(),
        "is_timed": bool(is_timed),
        "needs_scheduler": needs_scheduler,
    }


def _minds_duration(kind: TruckType) -> bool:
    return kind.time_cost > 0 or kind.max_duration < LATEST


def _kernel_kind(network: Network, fleet: Fleet, kind: TruckType) -> dict[str, object]:
    last_return = HORIZON if kind.end_depot == OPEN else int(network.closes[kind.end_depot])
    return vars(kind) | {
        "count": kind.count,
        "opens": max(kind.opens, int(network.opens[kind.depot])),
        "closes": min(kind.closes, last_return),
        "loading": int(fleet.loading[kind.depot]),
        "serves": kind.serves.tolist(),
    }
