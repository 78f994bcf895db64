"""The parameters that bear on some problems, with the ranges that their fields declare or a user gives."""

import fnmatch
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Annotated, Any, get_args

from pydantic import BaseModel, TypeAdapter, ValidationError

from runcut.instances.config.section import describe, suggest
from runcut.instances.config.settings import Search
from runcut.instances.config.tunable import Choice, Linear, Log, Needs, Trait
from runcut.instances.config.yaml_loader import parse_yaml
from runcut.instances.errors import InputError
from runcut.problems.kind import Problem, kind_of
from runcut.studies.jobs import Standalone

_OPERATORS = "search.operators."


@dataclass(frozen=True, slots=True)
class Parameter:
    """One config key that could be tuned. It has a `span`, or `choices`, or no range at all.

    Attributes:
        key: Its dotted key.
        start: Its value in the problem.
        shipped: Its default.
        kind: The field's type, with its limits.
        bears: Whether it has an effect on these problems.
        span: The range of numbers to try, on a linear or a logarithmic scale.
        choices: The values to try, if it has no span.
        whole: Whether its values are whole numbers.
        narrowed: Whether the user gave its range.
    """

    key: str
    start: Any
    shipped: Any
    kind: Any
    bears: bool
    span: Linear | None = None
    choices: tuple[Any, ...] = ()
    whole: bool = False
    narrowed: bool = False

    def gene(self, value: Any) -> float:
        """A value as a gene: how far along the span it is, from 0 to 1, or its position among the choices."""
        if self.span is None:
            return self.choices.index(value) if value in self.choices else 0
        if value is None:
            return 1.0
        low, high = self.span.low, self.span.high
        scale = math.log if isinstance(self.span, Log) else float
        return (scale(min(max(value, low), high)) - scale(low)) / (scale(high) - scale(low))

    def value(self, gene: float) -> Any:
        """The value of a gene. One from a span is rounded to three significant digits."""
        if self.span is None:
            return self.choices[int(gene)]
        if gene == self.gene(self.start) and not self.narrowed:  # The start may lie outside the span.
            return self.start
        low, high = self.span.low, self.span.high
        value = low * (high / low) ** gene if isinstance(self.span, Log) else low + gene * (high - low)
        value = min(max(float(f"{value:.3g}"), low), high)
        return round(value) if self.whole else value

    @property
    def range(self) -> dict[str, Any]:
        """Its range, as `tuning.json` has it."""
        if self.span is None:
            return {"choices": list(self.choices)}
        return {"low": self.span.low, "high": self.span.high, "log": isinstance(self.span, Log)}


def traits(problem: Problem) -> set[Trait]:
    """What solving the problem involves, in the terms of the `Needs` marks."""
    return set() if isinstance(problem, Standalone) else kind_of(problem).traits(problem)


def operators_of(search: Search, has: set[Trait]) -> list[str]:
    """The operators that a problem with the traits `has` can use."""
    needs = search.operator_needs
    return [name for name in _names(search) if name not in needs or needs[name].traits & has]


def _names(search: Search) -> list[str]:
    return list(dict.fromkeys([*search.operator_names, *search._removals, *search._repairs]))


def is_searched(problem: Problem, has: set[Trait]) -> bool:
    """Whether a problem with the traits `has` has anything to tune."""
    return isinstance(problem, Standalone) or kind_of(problem).is_searched(has)


def parameters(problem: Problem, has: set[Trait]) -> dict[str, Parameter]:
    """Every key under `search` and `exact`, but for the stopping criteria and the user's functions."""
    search, found = problem.search, []
    for name in _names(search):
        shipped = search.start_weights.get(name, 1.0)
        start, weight = (
            search.operators.get(name, shipped),
            get_args(Search.model_fields["operators"].annotation),
        )
        bears = name in operators_of(search, has)
        found.append(
            Parameter(
                _OPERATORS + name, start, shipped, weight[1], bears, choices=(start or shipped or 1.0, 0.0)
            )
        )
    for key, section in (("search", search), ("exact", problem.exact)):
        found += _declared(section, type(section)(), key, has, True)
    return {parameter.key: parameter for parameter in found}


def _declared(
    section: BaseModel, shipped: BaseModel, above: str, has: set[Trait], bears: bool
) -> Iterator[Parameter]:
    for name, field in type(section).model_fields.items():
        key, start = f"{above}.{name}", getattr(section, name)
        if key in ("search.stop", "search.operators", "search.own"):
            continue
        needed = bears and all(mark.traits & has for mark in field.metadata if isinstance(mark, Needs))
        if isinstance(start, BaseModel):
            yield from _declared(start, getattr(shipped, name), key, has, needed)
            continue
        kinds = get_args(field.annotation) or (field.annotation,)
        spans = [mark for mark in field.metadata if isinstance(mark, Linear)]
        every = (True, False) if field.annotation is bool else kinds
        choices = [mark.values or every for mark in field.metadata if isinstance(mark, Choice)]
        yield Parameter(
            key,
            start,
            getattr(shipped, name),
            Annotated[field.annotation, None, *field.metadata],
            needed,
            span=spans[-1] if spans else None,
            choices=choices[-1] if choices else (),
            whole=int in kinds,
        )


def search_space(
    known: Mapping[str, Parameter], ranges: Mapping[str, Any], only: Sequence[str]
) -> tuple[list[Parameter], dict[str, Any]]:
    """The parameters to tune, and the values that `ranges` pins. A key in `ranges` is always one or the other.

    `known` is the result of `parameters`. `ranges` and `only` are as for `tune`.
    """
    space = {key: each for key, each in known.items() if each.bears and (each.span or each.choices)}
    for pattern in only:
        if not any(_matches(key, pattern) for key in space):
            raise InputError(
                f"only: {pattern!r} matches no parameter that is tuned here; {suggest(pattern, list(space))}"
            )
    space = {key: each for key, each in space.items() if not only or any(_matches(key, p) for p in only)}
    pins = {}
    for key, given in ranges.items():
        if key not in known:
            raise InputError(
                f"range of {key}: not a parameter that can be tuned; {suggest(key, list(known))}"
            )
        space[key] = narrowed = _narrowed(known[key], given)
        if len(narrowed.choices) == 1:
            pins[key] = space.pop(key).choices[0]
    return list(space.values()), pins


def parse_range(text: str) -> tuple[str, Any]:
    """`KEY=LOW..HIGH` gives a tuple, and `KEY=A,B,C` or `KEY=VALUE` a list."""
    key, _, values = (part.strip() for part in text.partition("="))
    listed = parse_yaml(f"[{values.replace('..', ',')}]", f"--range {text!r}")
    if not key or not values or not isinstance(listed, list):
        raise InputError(f"--range {text!r}: should be KEY=LOW..HIGH, KEY=A,B,C or KEY=VALUE")
    return key, tuple(listed) if ".." in values else listed


def _matches(key: str, pattern: str) -> bool:
    return fnmatch.fnmatchcase(key, f"*{pattern}*")


def _narrowed(parameter: Parameter, given: Any) -> Parameter:
    source, adapter = f"range of {parameter.key}", TypeAdapter[Any](parameter.kind)
    try:
        values = [
            adapter.validate_python(each) for each in (given if isinstance(given, list | tuple) else [given])
        ]
    except ValidationError as error:
        raise InputError(describe(error, source)) from None
    if not values or any(isinstance(value, float) and not math.isfinite(value) for value in values):
        raise InputError(f"{source}: should be one or more finite values")
    if isinstance(given, tuple):
        if (
            len(values) != 2
            or any(type(each) not in (int, float) for each in values)
            or values[0] > values[1]
        ):
            raise InputError(f"{source}: should be two numbers, the lower first")
        if values[0] < values[1]:
            kind = Log if isinstance(parameter.span, Log) and values[0] > 0 else Linear
            return replace(parameter, span=kind(*values), choices=(), narrowed=True)
    return replace(parameter, span=None, choices=tuple(dict.fromkeys(values)), narrowed=True)
