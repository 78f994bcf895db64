"""The parameters of the search and of the exact engine, each declared once with its range."""

from collections.abc import Mapping
from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field, model_validator
from pydantic_core import PydanticCustomError

from runcut.instances.config.own import Own
from runcut.instances.config.section import Section, suggest
from runcut.instances.config.tunable import Choice, Linear, Log, Needs


class Stopping(Section):
    """When the search ends. The time limit always ends it."""

    seconds: float | None = Field(default=None, ge=0, description="Time limit; `--time-limit` overrides it.")
    iterations: int | None = Field(default=None, ge=0, description="Iterations; `--iterations` overrides it.")
    stall_iterations: int | None = Field(default=None, ge=1, description="Iterations with no new best plan.")
    weight_tolerance: float | None = Field(
        default=None, gt=0, description="Every weight has sunk below this."
    )
    target_gap: float | None = Field(default=None, ge=0, le=1, description="Proven gap; 0.01 is 1%.")
    when: Literal["any", "all"] = Field(
        default="any", description="Whether any or all of the four criteria above must hold."
    )


class Scores(Section):
    """What the operators of an iteration earn, by the fate of their plan."""

    best: Annotated[float, Log(5, 100)] = Field(default=25, ge=0, description="It is the best so far.")
    better: Annotated[float, Linear(0, 40)] = Field(
        default=10, ge=0, description="It is better than the current plan."
    )
    accepted: Annotated[float, Linear(0, 20)] = Field(
        default=2, ge=0, description="It is different, no better, and accepted."
    )
    rejected: float = Field(default=0, ge=0, description="It is rejected or unchanged.")


class Weights(Section):
    """The roulette wheel that picks operators."""

    segment_iterations: Annotated[int, Log(5, 200)] = Field(
        default=25, ge=1, description="Most iterations between updates."
    )
    least_updates: int = Field(
        default=10, ge=0, description="Updates come sooner in a run that is too short for so many."
    )
    reaction_factor: Annotated[float, Log(0.02, 0.8)] = Field(
        default=0.1, ge=0, le=1, description="How far an update moves a weight."
    )
    scores: Scores = Scores()
    by_run_time: Annotated[bool, Choice()] = Field(
        default=True, description="Divide each weight by the operator's time per call."
    )
    least_share: Annotated[float, Log(0.01, 0.5)] = Field(
        default=0.05,
        ge=0,
        le=1,
        description="No weight counts as less than this share of the greatest.",
    )


class Acceptance(Section):
    """Which plans the search moves on from."""

    # A saved tuning resumes only if its choices are the same, so `tune` tries the later two only when asked to.
    method: Annotated[
        Literal["annealing", "hill_climbing", "record_to_record", "late_acceptance"],
        Choice(("annealing", "hill_climbing")),
    ] = Field(default="annealing", description="The criterion.")
    start_worse_percent: Annotated[float, Log(0.001, 2)] = Field(
        default=0.01,
        gt=0,
        le=1000,
        description="At the start, a plan this much worse is accepted half the time.",
    )
    end_worse_percent: Annotated[float, Log(0.00001, 0.1)] = Field(
        default=0.0001, gt=0, le=1000, description="The same at the end."
    )
    cooling_iterations: int = Field(
        default=1000, ge=1, description="Iterations to cool over if there is no time or iteration limit."
    )
    late_iterations: int = Field(
        default=20, ge=1, le=10**6, description="`late_acceptance`: how far back the plan to match lies."
    )


class Search(Section):
    """The adaptive large neighbourhood search. Each kind of problem adds the parameters of its own operators."""

    operator_names: ClassVar[tuple[str, ...]] = ()
    repair_names: ClassVar[tuple[str, ...]] = ()  # The other operators remove.
    operator_needs: ClassVar[Mapping[str, Needs]] = {}  # Of operators that only some problems have.
    start_weights: ClassVar[Mapping[str, float]] = {}  # Of operators that `operators` leaves out; else 1.
    patience: ClassVar[int] = 200  # `stall_iterations` for a solve that is given no limit of any kind.

    operators: dict[str, Annotated[float, Field(ge=0, le=1e6)]] = Field(
        default={}, description="Start weights by operator name, most 1 by default; 0 turns an operator off."
    )
    stop: Stopping = Stopping()
    weights: Weights = Weights()
    acceptance: Acceptance = Acceptance()
    own: Own = Own()

    @property
    def _removals(self) -> tuple[str, ...]:
        """The names of all the removals, with the user's last."""
        return (*(name for name in self.operator_names if name not in self.repair_names), *self.own.destroy)

    @property
    def _repairs(self) -> tuple[str, ...]:
        """Likewise."""
        return (*self.repair_names, *self.own.repair)

    def _weight(self, name: str) -> float:
        """An operator's weight at the start."""
        return self.operators.get(name, self.start_weights.get(name, 1.0))

    @model_validator(mode="after")
    def _know_every_operator(self) -> Self:
        names = [*self._removals, *self._repairs]
        for name in (*self.own.destroy, *self.own.repair):
            if names.count(name) > 1:
                cause = f"another operator is called {name!r}; give yours a name of its own"
                raise PydanticCustomError("key", "{cause}", {"key": "own", "cause": cause})
        for name in self.operators:
            if name not in names:
                cause = f"unknown operator {name!r}; {suggest(name, names)}"
                raise PydanticCustomError("key", "{cause}", {"key": "operators", "cause": cause})
        return self


class Pool(Section):
    """The columns that a master keeps."""

    columns_per_row: float = Field(
        default=4, ge=1, le=1e6, description="The limit that it starts with, per row."
    )
    least_columns: int = Field(default=1000, ge=1, description="The least that limit can be.")
    young_rounds: int = Field(
        default=5, ge=1, description="Rounds for which an attractive, unused column is safe."
    )


class Dive(Section):
    """The branch-and-price heuristic."""

    narrow_share: Annotated[float, Linear(0, 0.4), Needs("duties")] = Field(
        default=0.15, ge=0, le=1, description="Share of relief points barred per step."
    )
    fix_threshold: Annotated[float, Linear(0.55, 1)] = Field(
        default=0.8, gt=0.5, le=1, description="Columns with this value are fixed."
    )
    fix_share: Annotated[float, Log(0.01, 0.3)] = Field(
        default=0.05, ge=0, le=1, description="Least share of the LP's columns fixed per step."
    )
    rounds: Annotated[int, Linear(1, 8), Needs("duties")] = Field(
        default=2, ge=0, description="Most pricing rounds after each step."
    )
    mip_nodes: int = Field(default=20, ge=0, le=10**9, description="Nodes for a MIP over known columns.")
    mip_columns: Annotated[int, Log(50, 2000)] = Field(
        default=300, ge=0, description="Most columns in that MIP."
    )


class TreeSearch(Section):
    """Branch and price and cut."""

    order: Literal["best_first", "depth_first"] = Field(
        default="best_first", description="Which node is next."
    )
    strong_candidates: int = Field(
        default=8, ge=1, le=50, description="Splits tried at the root; fewer below."
    )
    branch_early: bool = Field(
        default=True, description="Split a node that tails off, and postpone its children."
    )
    restart: bool = Field(default=False, description="Start again from the root after each better plan.")
    root_cut_rounds: int = Field(default=100, ge=0, description="Most rounds of cuts at the root.")
    cut_rounds: int = Field(default=5, ge=0, description="Most rounds of cuts at another node.")
    cut_gain_percent: float = Field(
        default=0.02, ge=0, description="Cutting stops if three rounds gain less."
    )
    idle_cut_rounds: int = Field(
        default=2, ge=0, description="Rounds of cuts for which one may have no dual."
    )
    dive_share: float = Field(
        default=0.1, ge=0, le=1, description="Share of the work spent diving for plans."
    )


class JointModel(Section):
    """`integrated`: the model of buses and duties together."""

    new_duties: Annotated[int, Log(200, 4000)] = Field(
        default=1000, ge=1, le=10**6, description="Most new duties a round."
    )
    columns_per_trip: Annotated[float, Log(4, 30)] = Field(
        default=10, ge=1, le=1e4, description="Columns that the master keeps."
    )
    lp_steps: Annotated[int, Log(50, 400)] = Field(
        default=150, ge=20, le=10**6, description="First-order steps a round."
    )
    root_rounds: Annotated[int, Log(20, 150)] = Field(
        default=70, ge=1, description="Most rounds of quick pricing for a first LP."
    )
    dive_rounds: Annotated[int, Log(1, 10)] = Field(
        default=4, ge=1, description="Most rounds after each step of a dive."
    )
    start: Literal["plan", "artificial", "farkas"] = Field(
        default="plan", description="What the bound's master starts from: the best plan so far, or nothing."
    )
    branching: Literal["two_way", "many_way", "ryan_foster"] = Field(
        default="two_way", description="What comes after the counts: a trip's depot, or pairs of trips."
    )


Stabilisation = Literal[
    "none", "smoothing", "du_merle", "interior_point", "nearest", "barrier", "first_order", "proximal"
]


class Exact(Section):
    """Column generation and the tree."""

    stabilisation: Literal["auto", Stabilisation] = Field(
        default="auto", description="How duals are kept steady."
    )
    smoothing: float = Field(
        default=0.7, ge=0, lt=1, description="`smoothing`: the weight of the best duals."
    )
    box_width: float = Field(
        default=0.1, gt=0, le=1e3, description="`du_merle`: half the box, over the mean dual."
    )
    box_slope: float = Field(default=0.1, gt=0, le=1, description="`du_merle`: the penalty outside the box.")
    extreme_duals: int = Field(default=4, ge=2, le=100, description="`interior_point`: duals to average.")
    first_order_iterations: Annotated[int, Log(40, 800), Needs("duties")] = Field(
        default=200, ge=20, le=10**6, description="`first_order`: steps a round."
    )
    first_order_tolerance: float = Field(
        default=1e-4, ge=1e-7, le=0.1, description="`first_order`: LP accuracy."
    )
    proximal_reach: Annotated[float, Log(0.003, 0.05), Needs("integrated")] = Field(
        default=0.01, ge=1e-5, le=10, description="`proximal`: a dual's first step, over a column's cost."
    )
    quick_labels: Annotated[int, Log(2, 40), Needs("duties")] = Field(
        default=12, ge=1, le=10**6, description="Labels per node in heuristic pricing."
    )
    max_labels: int = Field(
        default=15_000_000, ge=1, le=10**9, description="Labels at which pricing gives up."
    )
    new_columns_per_row: Annotated[int, Log(5, 200), Needs("duties", "blocks")] = Field(
        default=100, ge=1, le=10**6, description="Most new columns in a row, a round."
    )
    tailing_rounds: int = Field(default=3, ge=1, description="Rounds over which tailing off is judged.")
    tailing_percent: Annotated[float, Log(0.003, 0.3), Needs("duties", "blocks")] = Field(
        default=0.02, ge=0, description="Less gain than this is tailing off."
    )
    pool: Pool = Pool()
    dive: Annotated[Dive, Needs("duties", "blocks")] = Dive()
    tree: TreeSearch = TreeSearch()
    joint: Annotated[JointModel, Needs("integrated")] = JointModel()
