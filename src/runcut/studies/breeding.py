"""The genetic algorithm that proposes parameters for `tune`, with DEAP's operators.

A candidate has a gene for each parameter: a number from 0 to 1 for a range, or the position of a choice. A child has
two parents, each the better of two drawn at random. It gets uniform crossover, polynomial mutation of the numbers and
uniform mutation of the choices. The same seed and the same elites give the same candidates.
"""

import random
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from runcut.instances.errors import InputError
from runcut.studies.digests import digest
from runcut.studies.space import Parameter

START = "start"

_TRIES = 200  # For each new candidate; a small space runs out of them.
# The chance that a child mixes its two parents, and the least chance that each gene mutates. Both are rules of thumb.
_CROSSOVER_CHANCE, _MUTATION_SHARE = 0.5, 0.25
# The limit on the `eta` of polynomial mutation, which rises with the generations. A higher one takes shorter steps.
_MOST_CROWDING = 8


@dataclass(frozen=True, slots=True)
class Candidate:
    """`keys` holds the values in which it differs from the start. `fitness` is set for DEAP's selection."""

    name: str
    keys: Mapping[str, Any]
    genes: Sequence[float]
    fitness: int = 0


class Breeder:
    """Makes candidates. It never gives one twice.

    Args:
        space: The parameters to tune.
        is_valid: Tests the keys in which a candidate differs from the start. Those that it refuses are not given.
        seed: For the random choices.

    Attributes:
        start: The candidate with the parameters that the tuning starts from.
    """

    def __init__(
        self, space: Sequence[Parameter], is_valid: Callable[[Mapping[str, Any]], bool], seed: int
    ) -> None:
        self._space = sorted(space, key=lambda parameter: parameter.span is None)
        self._spans = sum(parameter.span is not None for parameter in space)
        self._is_valid, self._seed = is_valid, seed
        self.start = Candidate(START, {}, [parameter.gene(parameter.start) for parameter in self._space])
        self._seen = {digest({})[:8]}

    def first(self, count: int) -> list[Candidate]:
        """The first generation, of up to `count` candidates besides the start.

        They are the shipped defaults, if the start differs from those; a third drawn from the whole ranges; and
        children of the start and the defaults.
        """
        shipped = self._candidate([parameter.gene(parameter.shipped) for parameter in self._space])
        found = [shipped] if shipped else []
        parents = [self.start, *found]
        with _seeded(f"{self._seed}/first"):
            found += self._several(count // 3, self._anywhere)
            found += self._several(count - len(found), lambda: self._child(parents, 0))
        if not found:
            raise InputError(
                "ranges: they hold no valid parameters; see that no least value lies above its most, and that "
                "a removal and a repair stay on"
            )
        return found

    def following(self, elites: Sequence[Candidate], count: int, generation: int) -> list[Candidate]:
        """Up to `count` children of the `elites`, which has the best first. Later generations mutate by less."""
        with _seeded(f"{self._seed}/{generation}"):
            return self._several(count, lambda: self._child(elites, generation))

    def _anywhere(self) -> list[float]:
        return self._mutated(
            [*(random.random() for _ in range(self._spans)), *self.start.genes[self._spans :]], 0
        )

    def _child(self, elites: Sequence[Candidate], generation: int) -> list[float]:
        from deap import tools

        ranked = [Candidate(each.name, each.keys, each.genes, -rank) for rank, each in enumerate(elites)]
        genes, other = (list(parent.genes) for parent in tools.selTournament(ranked, 2, tournsize=2))
        if random.random() < _CROSSOVER_CHANCE:
            tools.cxUniform(genes, other, indpb=0.5)
        return self._mutated(genes, generation)

    def _mutated(self, genes: list[float], generation: int) -> list[float]:
        from deap import tools

        chance, crowding = max(_MUTATION_SHARE, 1.5 / len(genes)), min(1 + generation / 2, _MOST_CROWDING)
        shares, picks = genes[: self._spans], genes[self._spans :]
        lasts = [len(parameter.choices) - 1 for parameter in self._space[self._spans :]]
        tools.mutPolynomialBounded(shares, eta=crowding, low=0.0, up=1.0, indpb=chance)
        tools.mutUniformInt(picks, low=0, up=lasts, indpb=chance)
        return shares + picks

    def _several(self, count: int, draw: Callable[[], list[float]]) -> list[Candidate]:
        found = []
        for _ in range(count):
            if not (new := next(filter(None, (self._candidate(draw()) for _ in range(_TRIES))), None)):
                break
            found.append(new)
        return found

    def _candidate(self, genes: list[float]) -> Candidate | None:
        values = ((each, each.value(gene)) for each, gene in zip(self._space, genes, strict=True))
        keys = dict(sorted((each.key, value) for each, value in values if value != each.start))
        if (name := digest(keys)[:8]) in self._seen:
            return None
        self._seen.add(name)
        return Candidate(name, keys, genes) if self._is_valid(keys) else None


@contextmanager
def _seeded(seed: str) -> Iterator[None]:
    """Seeds the `random` module, from which DEAP draws, and afterwards restores the caller's state."""
    state = random.getstate()
    random.seed(seed)
    try:
        yield
    finally:
        random.setstate(state)
