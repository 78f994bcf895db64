"""Some routes of a plan, as a small problem for the exact repairs."""

from collections.abc import Iterable

from runcut.alns.truck.destroy import Removed
from runcut.exact.model import Column
from runcut.exact.routes.graph import stops_of
from runcut.exact.truck.model import route_column
from runcut.instances.truck.network import Network, Stops


class Part:
    """The routes that pass nearest to the first removed customer, with up to `most` customers in all.

    The other routes stay. The part numbers its customers anew, and may use every truck that is left.
    """

    def __init__(self, whole: Network, removed: Removed, most: int) -> None:
        centre = removed.customers[0]
        apart = (whole.cost[centre] + whole.cost[:, centre]).tolist()
        self.freed: list[Stops] = []
        self._kept: list[Stops] = []
        for route in sorted(removed.routing.routes, key=lambda route: min(map(apart.__getitem__, route))):
            if len(route) <= most:
                self.freed.append(route)
                most -= len(route)
            else:
                self._kept.append(route)
        self._nodes = [0, *sorted(customer for route in self.freed for customer in route)]
        self._numbers = {node: number for number, node in enumerate(self._nodes)}
        self.network = whole.part(self._nodes[1:], whole.trucks - len(self._kept))

    def columns(self, routes: Iterable[Stops], most: int) -> list[Column]:
        """The first of these routes that keep to the part's customers; of each set of them, the shortest."""
        shortest: dict[frozenset[int], Column] = {}
        inside = frozenset(self._nodes).issuperset
        for route in filter(inside, routes):
            if len(shortest) >= most:
                break
            column = route_column(self.network, tuple(map(self._numbers.__getitem__, route)))
            customers = frozenset(route)
            shortest[customers] = min(column, shortest.get(customers, column))
        return list(shortest.values())

    def routes(self, columns: Iterable[Column]) -> list[Stops]:
        """The whole plan, with these in place of the freed routes."""
        return [*self._kept, *(tuple(self._nodes[stop] for stop in stops_of(column)) for column in columns)]
