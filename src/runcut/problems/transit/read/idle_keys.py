"""The keys that every bus config accepts, and that do nothing in some of the problems."""

from collections.abc import Collection

from runcut.problems.common.keys import joint_model_keys, keys_of_other_searches
from runcut.problems.records import IdleKeys
from runcut.problems.transit.model.search import BusSearch


def given_blocks_key(problem: str) -> IdleKeys:
    """The key `blocks`, for a `problem` that takes no given blocks."""
    reason = f"with `problem: {problem}`, which builds its own blocks; `problem: duties` keeps given ones"
    return IdleKeys(reason, ["blocks"])


def method_key(problem: str) -> IdleKeys:
    """The key `method`, for a `problem` with only one. `runcut init` never writes it, so even its default warns."""
    return IdleKeys(f"with `problem: {problem}`; it is a key of `problem: integrated`", ["method"], True)


def search_keys(problem: str, traits: Collection[str]) -> IdleKeys:
    """The parameters that no search with these `traits` reads."""
    reason, joint, _ = joint_model_keys(problem)
    keys = keys_of_other_searches(BusSearch, traits)
    return IdleKeys(reason, keys if "integrated" in traits else [*keys, *joint])


def crew_traits(transport: Collection[str] = ("ride", "car")) -> set[str]:
    """All that planning duties may involve, in the terms of `Needs`, with these values of `crew.transport`.

    The data can rule out more, so warnings that rest on this err towards silence.
    """
    return {"duties", "agreement", "basic_rules", *(f"{way}s" for way in transport if way in ("ride", "car"))}
