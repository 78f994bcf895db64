"""How a master's LP holds the model's rows: only the open ones, and chained ones as differences."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from runcut.exact.highs import Matrix, differences, matrix_of
from runcut.exact.model import Column, Floats, Rows


class Layout:
    """`lower` and `upper` are what the `taken` columns leave of the open rows' limits.

    `entries` turns a column of the model into one of the LP, and `unit` has a column that supplies each open row.
    """

    def __init__(self, rows: Rows, taken: Sequence[Column], partition: bool) -> None:
        load = rows.totals(matrix_of(taken, len(rows)).sum(axis=1))
        self.open = ~(rows.exclusive & (load > 0))
        upper = np.where(rows.exclusive & partition, np.minimum(rows.upper, 1), rows.upper)
        self.lower, self.upper = (rows.lower - load)[self.open], (upper - load)[self.open]
        chained = (rows.chained & np.roll(self.open, 1))[self.open]
        self.entries = Matrix(differences(chained) @ sparse.eye_array(len(rows), format="csr")[self.open])
        if rows.running is not None:  # The entries of these are differences already.
            chained = chained | rows.running[self.open]
        self.unit = differences(chained)
        self._to_prices = self.unit.T
        self._in_chain = chained | np.roll(chained, -1)

    def __len__(self) -> int:
        return len(self.lower)

    @property
    def surplus(self) -> Floats:
        """Differences need equations, so their rows get a surplus of up to this."""
        return np.where(self._in_chain, self.upper - self.lower, 0)

    def bounds(self, shift: Floats | float = 0.0) -> tuple[Floats, Floats]:
        """Of the LP's rows."""
        target = self.unit @ np.where(self._in_chain, self.lower + shift, 0)
        return (
            np.where(self._in_chain, target, self.lower + shift),
            np.where(self._in_chain, target, self.upper + shift),
        )

    def prices(self, duals: Floats) -> Floats:
        """Of the open rows, given the duals of the LP's."""
        return np.asarray(self._to_prices @ duals)

    def duals(self, prices: Floats) -> list[float]:
        """The other way round."""
        duals: list[float] = prices.tolist()
        for row in np.flatnonzero(self.unit.diagonal(-1))[::-1].tolist():
            duals[row] += duals[row + 1]
        return duals
