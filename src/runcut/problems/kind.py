"""What a problem supplies to the rest of runcut, and the registry of all problems."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cache
from pkgutil import resolve_name
from typing import Any, ClassVar, Generic, NamedTuple, Protocol, TypeVar

from runcut.instances.errors import InputError
from runcut.instances.plan import Plan
from runcut.instances.settings import Exact, Search
from runcut.run.run import Run


class Problem(Protocol):
    """The data and rules of one planning task, as a frozen dataclass."""

    name: ClassVar[str]

    @property
    def search(self) -> Search: ...

    @property
    def exact(self) -> Exact: ...


P = TypeVar("P", bound=Problem)
Solver = Callable[[P, Run[Any]], Plan]


class Kind(ABC, Generic[P]):
    """What runcut asks of one class of problem."""

    report_part: ClassVar[str]
    edits_part: ClassVar[str]

    @abstractmethod
    def solver(self) -> Solver[P]: ...

    @property
    def report(self) -> Any:
        """The problem's tables and charts."""
        return resolve_name(f"runcut.problems.{self.report_part}")

    @property
    def edits(self) -> Any:
        """The problem's reader of edited tables."""
        return resolve_name(f"runcut.problems.{self.edits_part}")


class _Entry(NamedTuple):
    name: str
    problem_class: str
    kind: str


_REGISTRY = (
    _Entry("blocks", "BlocksProblem", "blocks.kind:BlocksKind"),
    _Entry("duties", "DutiesProblem", "duties.kind:DutiesKind"),
    _Entry("integrated", "IntegratedProblem", "integrated.kind:IntegratedKind"),
    _Entry("school", "SchoolProblem", "school.kind:SchoolKind"),
    _Entry("truck", "TruckProblem", "truck.kind:TruckKind"),
    _Entry("blocks", "NetworkProblem", "blocks.kind:NetworkKind"),
    _Entry("duties", "BdspProblem", "bdsp.kind:BdspKind"),
)


def kind_of(problem: P) -> Kind[P]:
    for own in type(problem).__mro__:
        for entry in _REGISTRY:
            if entry.problem_class == own.__name__ and own.__module__.startswith("runcut."):
                return _kind(entry)
    raise InputError(f"problem: should be a problem or a config (found a {type(problem).__name__})")


def kind_named(name: str) -> Kind[Any]:
    return _kind(next(entry for entry in _REGISTRY if entry.name == name))


@cache
def _kind(entry: _Entry) -> Kind[Any]:
    kind: Kind[Any] = resolve_name(f"runcut.problems.{entry.kind}")()
    return kind


def solver_for(problem: P) -> Solver[P]:
    return kind_of(problem).solver()
