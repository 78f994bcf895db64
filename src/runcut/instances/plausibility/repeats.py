"""The test for trips or rows that were entered twice. Two buses may run one trip, so nothing is removed."""

from collections.abc import Hashable, Iterable

from runcut.instances.plausibility.labels import Label, warning_of


def repeated(noun: str, keys: Iterable[Hashable], label: Label) -> list[str]:
    """Names each item whose key equals that of an earlier one. `noun` is a plural, such as "trips"."""
    firsts: dict[Hashable, int] = {}
    pairs = [(at, first) for at, key in enumerate(keys) if (first := firsts.setdefault(key, at)) != at]
    cases = (f"{label(at)} repeats {label(first)}" for at, first in pairs)
    return warning_of(f"{noun} that repeat others, kept", cases)
