"""A plan of routes from and to one place, as the search holds it."""

from dataclasses import dataclass, field

Stops = tuple[int, ...]


@dataclass(frozen=True, slots=True)
class Routing:
    """Legal routes, which may leave some demand unserved. Two are equal if they have the same routes in order.

    Attributes:
        routes: Each route's stops in order, without the place where it starts and ends.
        waiting: How many are left unserved, of those whom some route could serve.
        length: The sum of the routes' costs.
        cost: The length, plus a penalty for each who is left waiting.
    """

    routes: tuple[Stops, ...]
    waiting: int = field(compare=False)
    length: float = field(compare=False)
    cost: float = field(compare=False)

    @property
    def is_partial(self) -> bool:
        """Whether the cost holds a penalty."""
        return self.waiting > 0
