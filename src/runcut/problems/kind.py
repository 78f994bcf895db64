"""What a problem supplies to the rest of runcut, and the registry of all problems.

A *problem* is a frozen dataclass of data and rules. Its *kind* is a subclass of `Kind`, in `kind.py` of the problem's
folder, through which everything outside that folder reaches it. docs/adding-a-problem.md walks through a new one.

Nothing is imported until it is wanted, as all solvers together take over a second to load. So the registry names
folders by strings, a kind imports its parts inside its methods, and this module imports the rest only for mypy.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache
from pathlib import Path
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Any, ClassVar, Generic, NamedTuple, Protocol, TypeVar

from runcut.instances.errors import InputError

if TYPE_CHECKING:
    import click

    from runcut.alns.revision import Revision
    from runcut.instances.checking.verdict import Findings
    from runcut.instances.config.data import ConfigData
    from runcut.instances.config.section import Section
    from runcut.instances.config.settings import Exact, Search
    from runcut.instances.config.tunable import Trait
    from runcut.instances.matrix import TravelBlock
    from runcut.instances.plan import Plan
    from runcut.instances.tables.book import Book, TableSpec
    from runcut.instances.tables.cells import Sheet
    from runcut.problems.records import (
        Edits,
        Evidence,
        IdleKeys,
        Locks,
        Peer,
        Resumed,
        RevisionRequest,
        Rows,
        SetReader,
        StarterRequest,
    )
    from runcut.report.interface import Report
    from runcut.run.budget import Budget
    from runcut.run.run import Run


class Problem(Protocol):
    """The data and rules of one planning task, as a frozen dataclass. Fields with bulk data have `repr=False`."""

    __dataclass_fields__: ClassVar[dict[str, Any]]
    name: ClassVar[str]  # The `problem` of its configs and plans.

    @property
    def search(self) -> Search: ...

    @property
    def exact(self) -> Exact: ...


P = TypeVar("P", bound=Problem)
Solver = Callable[[P, "Run[Any]"], "Plan"]


class Kind(ABC, Generic[P]):
    """All that runcut asks of one class of problem. A kind holds no state, and what is not abstract is optional."""

    # Config and reading.

    related: ClassVar[tuple[str, ...]] = ()  # Problems that take the same data, and start from its plans.
    formats: ClassVar[tuple[str, ...]] = ()  # The values of `instance.format` that `format_of` can give.
    format_priority: ClassVar[int] = 0  # `format_of` is asked highest first, and above 0 even of tables.

    @abstractmethod
    def config_class(self) -> type[Section]:
        """The keys that its configs may have."""

    @abstractmethod
    def idle_keys(self) -> Sequence[IdleKeys]:
        """The keys that it accepts only because a release did, and that do nothing whatever else is set."""

    @abstractmethod
    def load(self, data: ConfigData) -> Problem:
        """Validates a config and reads the data that it names. A file's format may lead to another kind."""

    def format_of(self, path: Path) -> str | None:
        """The one of its `formats` that a file looks like."""
        return None

    @abstractmethod
    def work(self, problem: P) -> Sequence[str]:
        """The ids of all that a plan must serve."""

    def penalties(self, problem: P) -> Mapping[str, float]:
        """By id, the cost of leaving out each item of work that need not be served."""
        return {}

    def further_work(self, problem: P, plan: Plan) -> Sequence[str]:
        """The ids of work that one part of a plan makes and another must serve, as a sign-up's duties."""
        return ()

    @abstractmethod
    def warnings(self, problem: P) -> Sequence[str]:
        """What was found doubtful while the problem was read."""

    def doubts(self, problem: P) -> Sequence[str]:
        """Warnings of implausible data that no reader may have seen. It mends nothing."""
        return ()

    def travel(self, problem: P) -> Iterable[TravelBlock]:
        """The distances and times that its plans rest on, for `runcut matrix`. No pair comes twice."""
        raise InputError("this problem has no places, so there is no travel to write")

    # Templates and starter configs, for `runcut init`.

    def template(self) -> Mapping[str, Rows]:
        """Small example tables by name. The first kind of each problem name has them."""
        return {}

    def preset_template(self, preset: str) -> Mapping[str, Rows]:
        """The example tables for one of its `presets`."""
        return self.template()

    def main_table(self) -> TableSpec | None:
        """The table that lists its work, if it reads tables."""
        return None

    def evidence(self, book: Book, sheets: Sequence[Sheet]) -> Evidence | None:
        """How strongly `book` points to this kind. `sheets` are those taken for any kind's main table."""
        return None

    def presets(self) -> Sequence[str]:
        """The names of the example rules that `runcut init --preset` can write."""
        return ()

    @abstractmethod
    def starter(self, request: StarterRequest) -> list[str]:
        """The lines of a commented config that solves as it stands."""

    # Checking.

    @abstractmethod
    def replay(self, problem: P, plan: Plan, found: Findings) -> float:
        """Puts each breach of a plan, however malformed, into `found`, and returns the plan's cost."""

    # Solving.

    # To finish and check a plan, and to write its report: seconds for each item of work on a slow core.
    closing_seconds: ClassVar[tuple[float, float]]

    has_parts: ClassVar[bool] = False  # Its solver hands smaller problems to `run.farm`.

    @abstractmethod
    def solver(self) -> Solver[P]:
        """Imports the function that plans a problem within a run's limits, from `run.start` if there is one."""

    def largest_matrix(self, problem: P) -> tuple[int, str]:
        """The side of a square matrix of floats that the solver must build, or 0, and what its rows are."""
        return 0, ""

    def with_figures(self, plan: Plan) -> Plan:
        """A finished plan, with the figures that follow from its parts, such as `peak_buses`."""
        return plan

    def finishing_seconds(self, problem: P) -> float:
        """The time that a run should hold back for `finished`."""
        return 0.0

    def reporting_seconds(self, problem: P) -> float:
        """The time that its report takes beyond `closing_seconds`."""
        return 0.0

    def finished(self, problem: P, plan: Plan, locks: Locks, budget: Budget) -> Plan:
        """A legal plan with what is planned after the search and bears on no cost or bound, such as its charging.

        What `locks` holds must stay as it is. Even with no `budget` left, the result must be legal.
        """
        return plan

    # Resuming from a start plan.

    work_name: ClassVar[str]  # What messages call its work, in the plural.
    lockable: ClassVar[tuple[str, ...]]  # The nouns of those of its plans' `Units` that `--lock` can name.
    recomputed_rules: ClassVar[tuple[str, ...]] = ()  # The breaches that `recomputed` can mend.

    def carried_over(self, problem: P, plan: Plan) -> Plan:
        """A plan from other data, with today's ids for its work. Its `_derived` gains a note if any has changed."""
        return plan

    def retimed(self, problem: P, plan: Plan) -> Plan:
        """A plan that is carried over, with today's times wherever its units can keep their work."""
        return plan

    def units_with_given_ids(self, problem: P) -> tuple[str, ...]:
        """The nouns of the units whose ids come from the data, and not from a start plan."""
        return ()

    def renumbered(self, plan: Plan, start: Plan) -> Plan:
        """A plan whose units have taken their ids from `start`, with whatever else follows from those ids."""
        return plan

    def revision(self, problem: P, run: Run[Any], request: RevisionRequest) -> Revision[Any] | None:
        """Its own moves for the search for least change. With None, the search moves by `resume` and locks."""
        return None

    def places(self, problem: P) -> Mapping[str, tuple[float, float]]:
        """Where its work is, by id, so that a search by locks can free units that are near each other."""
        return {}

    def landmarks(self, problem: P, plan: Plan) -> Mapping[str, tuple[float, float]]:
        """The coordinates that a plan is to keep, by id, so that `carried_over` can find its work under other ids."""
        return {}

    def agency_plan(self, problem: P) -> Plan:
        """The plan that the data itself holds, which `runcut compare` calls `agency`."""
        raise InputError(
            "agency: only a timetable has an agency's own blocks; give a plan, as ./agency if that is its name"
        )

    def recomputed(self, problem: P, plan: Plan) -> Plan:
        """A plan from other data, with the values that follow from the problem worked out anew."""
        return plan

    def completed(self, problem: P, plan: Plan) -> Plan:
        """A checked plan, with what a plan may leave unsaid but the solver needs, such as its buses' types."""
        return plan

    @abstractmethod
    def resume(self, problem: P, run: Run[Any], start: Plan, locks: Locks) -> Resumed:
        """Repairs a start plan that breaks rules or has locks, and prepares the search for all that is not locked."""

    # Tables, charts and edits.

    @property
    @abstractmethod
    def report(self) -> type[Report[P]]:
        """Imports the class that makes a plan's figures, tables, charts and sheets."""

    @property
    @abstractmethod
    def edits(self) -> Edits[P]:
        """Imports the reader of its edited tables."""

    # What studies ask.

    def traits(self, problem: P) -> set[Trait]:
        """What solving it involves. `tune` tries a parameter only if its `Needs` mark names one of these."""
        return set()

    def is_searched(self, traits: set[Trait]) -> bool:
        """Whether a problem with these traits is solved by a search, and so has anything to tune."""
        return True

    def has_blocks_first(self, problem: P) -> bool:
        """Whether its blocks are settled before its duties, so that a plan suits only scenarios with the same."""
        return False

    def benchmark_sets(self) -> Mapping[str, SetReader]:
        """The sets that `runcut bench` can run, by name."""
        return {}

    def peer(self, problem: P) -> Peer | None:
        """Another solver that can plan this very problem."""
        return None


class _Entry(NamedTuple):
    """What must be known of a kind before it is imported.

    `problem_class` is the name of its dataclass, and `kind`, `generator` and `plan` are `module:NAME` from this
    package. The generator is the command `runcut generate NAME`, as `common/generating.py` describes it.
    `short_forms` maps a config's section to the one key that a single word in its place stands for. `plan` is the
    subclass of `Plan` that has the problem's own fields.
    """

    name: str
    problem_class: str
    kind: str
    generator: str | None = None
    short_forms: tuple[tuple[str, str], ...] = ()
    plan: str | None = None


# The first entry with a name reads its configs. A later one is a file format with rules of its own.
_REGISTRY = (
    _Entry("blocks", "BlocksProblem", "blocks.kind:BlocksKind", "blocks.read.commands:generate"),
    _Entry("duties", "DutiesProblem", "duties.kind:DutiesKind", "duties.read.commands:generate"),
    _Entry(
        "integrated",
        "IntegratedProblem",
        "integrated.kind:IntegratedKind",
        "integrated.read.commands:generate",
    ),
    _Entry(
        "rosters",
        "RostersProblem",
        "rosters.kind:RostersKind",
        "rosters.read.commands:generate",
        plan="rosters.model.plan:RostersPlan",
    ),
    _Entry(
        "school",
        "SchoolProblem",
        "school.kind:SchoolKind",
        "school.read.commands:generate",
        plan="school.model.plan:SchoolPlan",
    ),
    _Entry(
        "truck", "TruckProblem", "truck.kind:TruckKind", "truck.read.commands:generate", (("hours", "rules"),)
    ),
    _Entry("blocks", "NetworkProblem", "blocks.kind:NetworkKind"),
    _Entry("rosters", "SignUpProblem", "rosters.kind:SignUpKind"),
    _Entry("duties", "BdspProblem", "bdsp.kind:BdspKind"),
)

PROBLEMS = tuple(dict.fromkeys(entry.name for entry in _REGISTRY))
SHORT_FORMS = {section: key for entry in _REGISTRY for section, key in entry.short_forms}


def kind_of(problem: P) -> Kind[P]:
    """The kind of a problem, which may be of a user's subclass. Anything else is an InputError."""
    for own in type(problem).__mro__:
        for entry in _REGISTRY:
            if entry.problem_class == own.__name__ and own.__module__.startswith("runcut."):
                return _kind(entry)
    raise InputError(f"problem: should be a problem or a config (found a {type(problem).__name__})")


def kind_named(name: str) -> Kind[Any]:
    """The kind that reads the configs of one of the `PROBLEMS`."""
    return _kind(next(entry for entry in _REGISTRY if entry.name == name))


def kinds(names: Iterable[str] = PROBLEMS) -> list[Kind[Any]]:
    """Every kind with one of these problem names, in the order of the registry."""
    wanted = set(names)
    return [_kind(entry) for entry in _REGISTRY if entry.name in wanted]


def format_kinds(names: Iterable[str]) -> list[Kind[Any]]:
    """The kinds that share one of these names with an earlier kind, and are told from it by a file's format."""
    wanted = set(names)
    first = {entry.name: entry for entry in reversed(_REGISTRY)}
    return [_kind(entry) for entry in _REGISTRY if entry.name in wanted and entry != first[entry.name]]


def generators() -> dict[str, click.Command]:
    """The sub-commands of `runcut generate`, by problem name. They load no model or solver until they run."""
    return {entry.name: _imported(entry.generator) for entry in _REGISTRY if entry.generator}


def plan_class(name: object) -> type[Plan] | None:
    """The subclass of `Plan` for the problem with this name, if it has one."""
    return next((_imported(entry.plan) for entry in _REGISTRY if entry.plan and entry.name == name), None)


def solver_for(problem: P) -> Solver[P]:
    """Imports the solver of a problem."""
    return kind_of(problem).solver()


@cache
def _kind(entry: _Entry) -> Kind[Any]:
    kind: Kind[Any] = _imported(entry.kind)()
    return kind


def _imported(name: str) -> Any:
    return resolve_name(f"runcut.problems.{name}")
