"""Keeps the workers on a large problem to different routes, so that their changes can be merged."""

import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from random import Random

from runcut.problems.truck.model.network import Network, Stops
from runcut.problems.truck.model.tours import customers_of
from runcut.problems.truck.operators.part import nearest_tours

_CLAIMED_SHARE = 0.7  # Of the customers, by all the workers. What is left over lets their borders move.
_TRIES = 10  # To draw a customer whom no worker has claimed.


class Claims:
    """The customers whose routes some worker is changing. Threads share it."""

    def __init__(self, network: Network, workers: int) -> None:
        self._network, self._workers = network, workers
        self._busy: set[int] = set()
        self._lock = threading.Lock()

    def free_customer(self, customers: Sequence[int], random: Random) -> int:
        """A random one of `customers` who is not claimed, or the first if a few draws find none."""
        draws = (random.choice(customers) for _ in range(_TRIES))
        return next((customer for customer in draws if customer not in self._busy), customers[0])

    @contextmanager
    def around(self, centre: int, routes: Sequence[Stops]) -> Iterator[tuple[Sequence[Stops], list[Stops]]]:
        """The routes that this worker may change meanwhile, and the others."""
        if self._workers == 1:
            yield routes, []
            return
        ranking, most = nearest_tours(self._network, routes, centre), self._network.customers * _CLAIMED_SHARE
        mine: list[Stops] = []
        others: list[Stops] = []
        customers: set[int] = set()
        with self._lock:
            for route in ranking:
                if len(customers) * self._workers < most and self._busy.isdisjoint(route):
                    mine.append(route)
                    customers.update(customers_of(route))
                else:
                    others.append(route)
            self._busy |= customers
        try:
            yield mine, others
        finally:
            with self._lock:
                self._busy -= customers
