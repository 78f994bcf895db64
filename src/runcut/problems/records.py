"""The plain values that pass between a problem and the steps that all problems share.

`kind.py` names them in its statement of what a problem supplies. They lie here because `common/` imports `kind.py`.
"""

import hashlib
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from enum import IntEnum
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, Generic, NamedTuple, Protocol, TypeVar

from runcut.instances.config.data import ConfigData
from runcut.instances.errors import InputError
from runcut.instances.plan import Block, Duty, Plan, SchoolRoute, TruckRoute

if TYPE_CHECKING:
    import datetime

    from runcut.instances.tables.cells import Sheet
    from runcut.instances.tables.source import File

_P = TypeVar(
    "_P", contravariant=True
)  # A class of problem. What reads the tables of one also serves its subclasses.

# The rows of an example table, headings first.
Rows = Sequence[Sequence["str | float | datetime.timedelta | None"]]

# A start plan as it was repaired, and the call that plans the rest.
Resumed = tuple[Plan, Callable[[], Plan]]


class _Named(Protocol):
    name: ClassVar[str]


@dataclass(frozen=True)
class Locks:
    """The parts of a start plan that must come out unchanged.

    `routes` are by their place in the plan, from 1. `others` has the ids of the units of a subclass of `Plan`, by
    their noun; a noun with nothing locked is left out.
    """

    blocks: tuple[Block, ...] = ()
    duties: tuple[Duty, ...] = ()
    routes: Mapping[int, SchoolRoute | TruckRoute] = field(default_factory=dict)
    others: Mapping[str, tuple[str, ...]] = field(default_factory=dict)

    def __bool__(self) -> bool:
        return bool(self.blocks or self.duties or self.routes or self.others)

    def ids(self, noun: str) -> tuple[str, ...]:
        """The ids of the locked units of one sort."""
        own = {
            "block": tuple(block.id for block in self.blocks),
            "duty": tuple(duty.id for duty in self.duties),
            "route": tuple(map(str, self.routes)),
        }
        return {**own, **self.others}.get(noun, ())

    def vehicles(self, problem: _Named) -> Plan:
        """A plan of just the locked blocks and routes."""
        return Plan(problem=problem.name, blocks=self.blocks, routes=tuple(self.routes.values()))


class RevisionRequest(NamedTuple):
    """What a search for least change is asked for.

    Attributes:
        start: The plan from which changes count. Its work has today's ids, and it may break rules.
        present: The plan to go on from: `start` itself, or a legal plan that keeps its locks.
        locks: The parts of `start` that must come out unchanged.
        price: The change cost.
    """

    start: Plan
    present: Plan
    locks: Locks
    price: float


class IdleKeys(NamedTuple):
    """Dotted config keys, or whole sections, that do nothing. `reason` follows the words "has no effect".

    A key that only repeats its default gets no warning, as `runcut init` writes many of those, unless
    `even_at_default`.
    """

    reason: str
    keys: Sequence[str]
    even_at_default: bool = False


class StarterRequest(NamedTuple):
    """What `runcut init` asks for: a config for `files`, to be saved as `config_path`.

    `problem` is the one that the user named, if any. `remark` is told what the data leaves unused or doubtful.
    `preset` is one of the kind's `presets`, if the user named one.
    """

    files: list["File"]
    config_path: Path
    problem: str | None
    remark: Callable[[str], None]
    preset: str | None = None


class Evidence(IntEnum):
    """How strongly some tables point to a problem. `runcut init` takes the problem with the strongest."""

    NONE = 0
    COMMON_NAME = 1  # A sheet goes by a name that other problems use too, such as `stops`.
    CELLS = 2  # Its main table is missing, but cells in another name what only it has.
    NAME = 3  # A sheet goes by the name of its main table.
    COLUMNS = 4  # A sheet has the columns of its main table.
    NAME_AND_COLUMNS = 5
    OWN_TABLE = 6  # There is a table that no other problem could read.


@dataclass(frozen=True, slots=True)
class Case:
    """One instance of a benchmark set, with the best published cost and whether that is a proven optimum."""

    name: str
    config: Path | Mapping[str, Any]
    published: float | None = None
    proven: bool = False
    published_buses: int | None = None

    def fingerprint(self) -> str:
        """It changes with the published value, and with the config file or else the data file."""
        path = self.config if isinstance(self.config, Path) else self.config["instance"]["path"]
        content = path.read_bytes() if path.is_file() else b""
        return hashlib.sha256(f"{self.published} {self.proven}".encode() + content).hexdigest()[:12]

    def data_fingerprint(self) -> str:
        """It changes with the feed that a config file names."""
        if not isinstance(self.config, Path):
            return ""
        try:
            keys = ConfigData(self.config)
            path = keys.path(keys.keys["instance"]["path"])
            files = sorted(filter(Path.is_file, path.rglob("*"))) if path.is_dir() else [path]
            return hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()[:12]
        except (InputError, LookupError, TypeError, OSError):  # Its run will say what is wrong.
            return "unreadable"


# Lists a benchmark set, given the folder that holds the `data/`, `configs/` and published `values/` of all sets.
SetReader = Callable[[Path], Iterator[Case]]


class Peer(NamedTuple):
    """Another solver, ready to plan one problem for comparison.

    `release` gives its version, or raises an InputError that says how to install it. `plan` takes a time limit in
    seconds, a seed and a number of cores.
    """

    release: Callable[[], str]
    plan: Callable[[float, int, int], Plan]


@dataclass(frozen=True, slots=True)
class EditableTable:
    """How an edited table is recognised. Columns tell it, so that a planner may save it under any name.

    Attributes:
        name: Its usual name, under which it is looked for beside another CSV file.
        has: The columns that it must have.
        lacks: Columns that show a sheet to be some other table.
        suffices: Whether a plan can be read from it alone.
    """

    name: str
    has: Collection[str]
    lacks: Collection[str] = ()
    suffices: bool = True


class FoundTables(NamedTuple):
    """The file that the planner gave, and the sheets in or beside it by their tables' usual names."""

    path: Path
    sheets: Mapping[str, "Sheet"]


@dataclass(frozen=True, slots=True)
class Edits(Generic[_P]):
    """A problem's reader of edited tables.

    Attributes:
        tables: Those that it recognises. A sheet that fits several is taken for the first.
        wanted: Describes the CSV file to give, for the error when a file has none of the tables.
        holder: What the tables assign work to, such as "block". Work with none is unserved.
        rebuild: From the problem and its tables, makes fields of the `Plan` by name. They need not be legal, as
            the check says what is wrong. It appends a note to its last argument for what it derives or overrules,
            and raises `InputError` for a row that it cannot read.
    """

    tables: Sequence[EditableTable]
    wanted: str
    holder: str
    rebuild: Callable[[_P, FoundTables, list[str]], Mapping[str, Any]]
