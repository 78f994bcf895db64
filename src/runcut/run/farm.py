"""Where the parts of a problem are solved side by side, such as the days of a sign-up: in threads, or on a cluster."""

from dataclasses import dataclass
from typing import Any, Protocol

from runcut.instances.plan import Plan


@dataclass(frozen=True, slots=True, kw_only=True)
class Task:
    """One problem to solve, within `seconds` and `iterations` if they are set.

    With a `start`, which may be another problem's plan, each change to that counts `change_cost`.
    """

    name: str
    problem: Any
    seconds: float | None
    iterations: int | None
    seed: int
    threads: int
    start: Plan | None = None
    change_cost: float = 0.0


class Farm(Protocol):
    """One thread calls all of these."""

    @property
    def slots(self) -> int:
        """How many threads can be at work at once."""

    @property
    def shares_threads(self) -> bool:
        """Whether one task can have several of them."""

    def start(self, task: Task) -> None:
        """Begins a task, and returns at once."""

    def collect(self) -> tuple[str, Plan] | None:
        """The name and the plan of the next task to end, or None if none does for a moment.

        A task's error is raised.
        """

    def hurry(self) -> None:
        """Asks the tasks, those still to come too, for a plan at once."""
