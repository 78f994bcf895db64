"""A router's tables, from the cache if they are there and still hold.

An extract's folder in the cache is named by its content. A server's map may change under the same URL, so a small
table is asked for again before the cache is trusted, and nothing of a server's is kept for more than a week.
"""

import time
from pathlib import Path

import numpy as np

from runcut.instances.roads import cache
from runcut.instances.roads.progress import Stage
from runcut.instances.roads.router import Floats, RoadTable, Router, whole_table
from runcut.instances.roads.server import UnreachableError

_SAMPLE = 20  # The origins, and the destinations, that are asked for again.
_SERVER_SECONDS = 7 * cache.DAY_SECONDS


class CachedTables:
    """The tables of one router, kept in `folder`. `may_change` is true of a server.

    Attributes:
        outage: The error of a server that was down when the cache answered for it; blank if there was none.
    """

    def __init__(self, router: Router, folder: Path, may_change: bool) -> None:
        self.router, self._folder, self._may_change = router, folder, may_change
        self.outage = ""

    def table(self, origins: Floats, destinations: Floats) -> RoadTable:
        file = self._folder / f"{cache.name_for(len(origins), origins, destinations)}.npz"
        if saved := cache.load_arrays(file):
            made, table = float(saved[0]), RoadTable(*saved[1:])
            if not self._may_change or self._still_holds(table, made, origins, destinations):
                return table
        with Stage(f"measuring {len(origins) * len(destinations):,} ways along the roads") as stage:
            table = whole_table(self.router, origins, destinations, lambda done: stage.tell(f"{done:.0%}"))
        cache.save_arrays(file, np.array(time.time()), *table)
        return table

    def _still_holds(self, table: RoadTable, made: float, origins: Floats, destinations: Floats) -> bool:
        if time.time() - made > _SERVER_SECONDS:
            return False
        if self.outage:
            return True
        rows, columns = (np.arange(0, size, -(-size // _SAMPLE)) for size in table.deciseconds.shape)
        try:
            now = whole_table(self.router, origins[rows], destinations[columns], lambda done: None)
        except UnreachableError as error:
            self.outage = str(error)
            return True
        pairs = np.ix_(rows, columns)
        return np.array_equal(now.deciseconds, table.deciseconds[pairs]) and np.array_equal(
            now.decimetres, table.decimetres[pairs]
        )
