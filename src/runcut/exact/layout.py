"""How a master's LP holds the model's rows: only the open ones, and chained ones as differences.

Subtracting from a row the one before it leaves a column with two entries for a whole run of consecutive rows, so the
LP is far sparser. This is valid only for equations, so each row of a chain gets a surplus variable. The LP then has
the same solutions, and its duals convert to prices of the model's rows and back.
"""

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from runcut.exact.highs import Matrix, differences, matrix_of
from runcut.exact.model import Column, Floats, Rows


class Layout:
    """The rows of one master.

    Args:
        rows: The model's.
        taken: Fixed columns. They close their exclusive rows, and use up part of the others' limits.
        partition: Whether each exclusive row is limited to 1.

    Attributes:
        open: Which of the model's rows are in the LP.
        lower: What is left of each open row's lower limit; `upper` likewise.
        entries: The matrix that turns a column of the model into one of the LP.
        unit: For each open row, the LP's column that supplies one unit of it.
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
        """The upper bound of each open row's surplus variable; 0 outside chains."""
        return np.where(self._in_chain, self.upper - self.lower, 0)

    def bounds(self, shift: Floats | float = 0.0) -> tuple[Floats, Floats]:
        """The lower and upper limits of the LP's rows, with the model's limits moved by `shift`."""
        target = self.unit @ np.where(self._in_chain, self.lower + shift, 0)
        return (
            np.where(self._in_chain, target, self.lower + shift),
            np.where(self._in_chain, target, self.upper + shift),
        )

    def prices(self, duals: Floats) -> Floats:
        """The prices of the open rows, given the `duals` of the LP's."""
        return np.asarray(self._to_prices @ duals)

    def duals(self, prices: Floats) -> list[float]:
        """The duals of the LP's rows, given the `prices` of the open ones."""
        duals: list[float] = prices.tolist()
        for row in np.flatnonzero(self.unit.diagonal(-1))[::-1].tolist():
            duals[row] += duals[row + 1]
        return duals
