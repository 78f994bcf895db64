"""A plan of school or truck routes, as the search holds it."""

from dataclasses import dataclass, field

Stops = tuple[int, ...]


@dataclass(frozen=True, slots=True)
class Routing:
    """Legal routes. `cost` is their length, and a penalty for each who waits but might not have to."""

    routes: tuple[Stops, ...]
    waiting: int = field(compare=False)  # Of the students or customers whom some route could serve.
    length: float = field(compare=False)
    cost: float = field(compare=False)
