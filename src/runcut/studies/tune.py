"""Tunes the search parameters on some instances, and tests the winner on others.

`space.py` lists the parameters, `breeding.py` proposes candidates, and `race.py` finds the best of them. The winner and
the start then make paired runs that the race has not seen, and `scoring.py` decides whether it is better.
"""

import math
import os
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

from runcut import api
from runcut.instances.config.data import read_params
from runcut.instances.config.own import FileFunction
from runcut.instances.config.tunable import Trait
from runcut.instances.errors import InputError
from runcut.problems.kind import Problem
from runcut.studies.breeding import Breeder, Candidate
from runcut.studies.changes import Source, changed_sections, dotted, loaded, nested, with_keys
from runcut.studies.digests import digest
from runcut.studies.effects import Evidence, effects, evidence_of
from runcut.studies.race import Evolved, evolve
from runcut.studies.scoring import compare
from runcut.studies.space import Parameter, is_searched, operators_of, parameters, search_space, traits
from runcut.studies.study import Means, Study, open_study
from runcut.studies.trials import Trials
from runcut.studies.tuning import Tuning, verdict, write_tuning
from runcut.studies.tuning_page import tuning_page

_Path = str | os.PathLike[str]

_RUNS = 160  # Where a run's length is not given, it is chosen so that the budget holds about so many runs.
# The limits on that length, in seconds.
_SHORTEST_RUN, _LONGEST_RUN = 0.2, 60.0
# A generation has a new candidate for each worker, within these limits.
_SMALLEST_POPULATION, _LARGEST_POPULATION = 6, 200


@dataclass(frozen=True, slots=True, kw_only=True)
class Settings:
    """What is tuned, and for how long. `time_limit` and `iterations` are for each run."""

    budget: float
    time_limit: float | None = None
    iterations: int | None = None
    seed: int = 0
    ranges: Mapping[str, Any] = field(default_factory=dict)
    only: Sequence[str] = ()
    overrides: Mapping[str, Any] = field(default_factory=dict)
    params: _Path | None = None


def tune(
    problems: Source | Sequence[Source],
    *,
    budget: float,
    held_out: Source | Sequence[Source] = (),
    ranges: Mapping[str, Any] | None = None,
    only: Sequence[str] = (),
    overrides: Mapping[str, Any] | None = None,
    params: _Path | None = None,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    workers: int | None = None,
    scheduler: str | None = None,
    out: _Path | None = None,
    progress: Callable[[api.Progress], None] | None = None,
) -> Tuning:
    """Looks for better search parameters, and keeps them only if they are significantly better on unseen runs.

    Args:
        problems: One or more instances of one problem: configs, as paths or mappings, or loaded problems.
        budget: In seconds, for the whole tuning.
        held_out: Instances on which to test the winner. By default some of `problems` are held out, or with only
            one, other seeds.
        ranges: What to try for a dotted key: a tuple `(low, high)`, a list of choices, or one value.
        only: The keys or sections to tune; by default all that bear on the instances.
        overrides: Values by dotted key, laid over each instance's config.
        params: A file of config keys to start from, such as an earlier `tuned.yaml`.
        time_limit: In seconds, for each run. By default it follows from the budget.
        iterations: The most iterations for each run.
        seed: For the candidates and the seeds of their runs.
        workers: The number of runs at once on this machine; by default one for each core.
        scheduler: The address of a trusted Dask cluster to run on instead.
        out: A folder for `tuning.json`, `tuned.yaml`, `tuning.html` and the record of runs. The same call with
            the same folder resumes.
        progress: Called now and then with the state of the whole study.
    """
    settings = Settings(
        budget=budget,
        time_limit=time_limit,
        iterations=iterations,
        seed=seed,
        ranges=ranges or {},
        only=several(only),
        overrides=overrides or {},
        params=params,
    )
    means = Means(out=out, workers=workers, scheduler=scheduler, progress=progress)
    return run_tuning(several(problems), several(held_out), settings, means, time.monotonic())


def run_tuning(
    sources: Sequence[Source], unseen: Sequence[Source], settings: Settings, means: Means, started: float
) -> Tuning:
    """The work of `tune`, which the command line shares.

    `sources` and `unseen` are its `problems` and `held_out`, and the budget counts from `started`, a time of
    `time.monotonic`.
    """
    api._require_limits(
        budget=settings.budget, time_limit=settings.time_limit, iterations=settings.iterations
    )
    names, problems, training, held_out = _instances(sources, unseen, settings)
    has = [traits(problem) for problem in problems]
    shared = set[Trait]().union(*(has[at] for at in training))
    space, pins = search_space(parameters(problems[0], shared), settings.ranges, settings.only)
    problems = [with_keys(problem, pins) for problem in problems]
    if not is_searched(problems[0], shared):
        space = []
    given = _given(settings, problems[0]) | pins
    tuning = Tuning(
        problem=problems[0].name,
        verdict="No parameter is left that bears on these problems, so there is nothing to tune.",
        params=nested(given),
        unseen="seeds" if held_out == training else "instances",
        start={parameter.key: parameter.start for parameter in space},
        space={parameter.key: parameter.range for parameter in space},
        tuned_on=[names[at] for at in training],
        held_out=[names[at] for at in held_out],
        budget=settings.budget,
        iterations=settings.iterations,
        seed=settings.seed,
    )
    evidence = Evidence()
    with means.lock():
        if space:
            limits = (settings.budget, settings.time_limit, settings.iterations, settings.seed)
            identity = [problems, training, held_out, tuning.space, list(settings.ranges), limits]
            with open_study("tune", identity, means, started) as study:
                is_valid = partial(_is_valid, problems, has)
                found = _search(study, problems, (training, held_out), space, is_valid, settings)
                evidence = evidence_of(list(study.record.runs.values()), names)
            found["effects"] = effects(evidence.candidates, space)
            found["verdict"] = verdict(found["comparison"], tuning.unseen)
            found["params"] = nested(given | (found["winner"] if found["improved"] else {}))
            tuning = tuning.model_copy(update=found)
        if means.out is not None:
            write_tuning(tuning, tuning_page(tuning, evidence), Path(means.out), means.warn)
    return tuning


def _search(
    study: Study,
    problems: Sequence[Problem],
    split: tuple[list[int], list[int]],
    space: Sequence[Parameter],
    is_valid: Callable[[Mapping[str, Any]], bool],
    settings: Settings,
) -> dict[str, Any]:
    """The fields of a `Tuning` that take runs to find."""
    record = study.record
    if all(run.fault for run in record.runs.values()):  # Whatever was wrong may have been mended.
        record.runs.clear()
    slots = record.remember("workers", int, lambda: study.runner.slots)
    time_limit = _run_seconds(settings, problems, slots)
    trials = Trials(
        study=study,
        problems=problems,
        training=split[0],
        held_out=split[1],
        budget=settings.budget,
        time_limit=time_limit,
        iterations=settings.iterations,
        seed=settings.seed,
    )
    breeder = Breeder(space, is_valid, settings.seed)
    population = min(max(slots, _SMALLEST_POPULATION), _LARGEST_POPULATION)

    def race() -> Evolved:
        evolved = evolve(breeder, population, len(split[0]), trials.heat)
        return evolved._replace(ranking=[each for each in evolved.ranking if each.keys][:1])

    evolved = record.remember("winner", Evolved, race)
    winner: Candidate | None = next(iter(evolved.ranking), None)
    comparison = compare(trials.comparison(breeder.start, winner)) if winner else None
    return {
        "improved": comparison is not None and comparison.is_better,
        "comparison": comparison,
        "winner": dict(winner.keys) if winner else {},
        "time_limit": time_limit,
        "seconds": round(study.elapsed, 3),
        "runs": len(record.runs),
        "failed_runs": sum(bool(run.fault) for run in record.runs.values()),
        "candidates": evolved.candidates,
        "generations": evolved.generations,
    }


def _instances(
    sources: Sequence[Source], unseen: Sequence[Source], settings: Settings
) -> tuple[list[str], list[Problem], list[int], list[int]]:
    """The names and problems, and which are for training and held out. An instance given twice counts once."""
    if not sources:
        raise InputError("tune: give at least one config")
    names, problems, groups = list[str](), list[Problem](), (list[int](), list[int]())
    seen: dict[str, int] = {}
    for number, source in enumerate([*sources, *unseen]):
        name = os.fspath(source) if isinstance(source, str | os.PathLike) else f"problem {number + 1}"
        problem = loaded(source, settings.overrides, settings.params)
        if problems and problem.name != problems[0].name:
            raise InputError(
                f"{name}: its problem is {problem.name}, and that of {names[0]} is {problems[0].name}; "
                "tune one problem at a time"
            )
        at = seen.setdefault(digest(with_keys(problem, {"search": {}, "exact": {}})), len(problems))
        if at == len(problems):
            groups[number >= len(sources)].append(at)
            names.append(name)
            problems.append(problem)
        elif number >= len(sources) and at in groups[0]:
            raise InputError(f"{name}: it is the same instance as {names[at]}, so it cannot be held out")
    training, held_out = groups
    if not held_out:
        held_out = training[2::3] or training[-1:]
        training = [at for at in training if at not in held_out] or held_out
    return names, problems, training, held_out


def _given(settings: Settings, problem: Problem) -> dict[str, Any]:
    """The parameters that came from outside the configs, which the result must carry along."""
    keys = dotted(read_params(Path(settings.params)) if settings.params else {}) | dotted(settings.overrides)
    given = {
        key: value
        for key, value in keys.items()
        if key.startswith(("search.", "exact.")) and not key.startswith(("search.stop", "search.own"))
    }
    # A function that was named by its file gets that file's full path, as the result lies in another folder.
    for key, function in dotted(problem.search.own.model_dump(), "search.own.").items():
        if key in keys and isinstance(function, FileFunction):
            given[key] = f"{os.path.abspath(function.path)}:{function.name}"
    return given


def _is_valid(problems: Sequence[Problem], has: Sequence[set[Trait]], keys: Mapping[str, Any]) -> bool:
    """Every problem must take the keys, and be left with a removal and a repair."""
    for problem, own in zip(problems, has, strict=True):
        try:
            search = changed_sections(problem, keys).get("search", problem.search)
        except InputError:
            return False
        on = [name for name in operators_of(search, own) if search._weight(name)]
        has_both = all(set(on).intersection(names) for names in (search._removals, search._repairs))
        if is_searched(problem, own) and not has_both:
            return False
    return True


def _run_seconds(settings: Settings, problems: Sequence[Problem], slots: int) -> float | None:
    """The time limit of each run: the user's, or else a share of the budget. None if only iterations limit it."""
    if settings.time_limit is not None or settings.iterations is not None:
        return settings.time_limit
    share = min(max(settings.budget * slots / _RUNS, _SHORTEST_RUN), _LONGEST_RUN)
    return min(float(f"{share:.2g}"), *(problem.search.stop.seconds or math.inf for problem in problems))


def several(given: Any) -> list[Any]:
    """One thing or a sequence of them, as a list."""
    return list(given) if isinstance(given, Sequence) and not isinstance(given, str) else [given]
