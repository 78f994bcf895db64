"""The agreement that `runcut init` writes, and the test of whether it can staff all of a timetable.

A preset is written out key by key, so that the user can put their own agreement in its place. Durations in the
config are minutes; the timetable's and the travel times are seconds.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import yaml

from runcut.instances.config.section import Section
from runcut.instances.config.yaml_lines import comment_lines
from runcut.problems.transit.model.duty_types import DutyType
from runcut.problems.transit.model.presets import PRESETS, STARTER
from runcut.problems.transit.model.problem import BusProblem
from runcut.problems.transit.model.rules import Crew, Depot, seconds

# An agreement has dozens of keys. These are written even at their defaults, as every planner must look at them.
_ALWAYS_WRITTEN = ("fixed_cost", "cost_per_hour", "transport", "max_walk_m")
_COMMENT_COLUMN = 38  # As in the config's other sections.
# The reference describes these keys by what `null` means, which says nothing of a value that is set.
_COMMENTS = {
    "long_breaks": "Meal breaks, unpaid and away from the bus.",
    "split": "The unpaid time off, and where it may be.",
    "night_premium": "Extra pay for work between these times.",
    "overtime": "A premium of 0.5 is time and a half.",
    "spread_premium": "Extra pay for a long day, split included.",
}


def crew_keys(preset: str | None, depots: Sequence[Depot]) -> dict[str, Any]:
    """The keys of `crew` for a preset, or for the starter's own agreement.

    A preset cannot know the depots' names, so it lets a split be anywhere. Here the splits of the example agreements
    are put at the depots, where a driver can get home from.
    """
    keys = {key: Crew.model_fields[key].default for key in _ALWAYS_WRITTEN}
    keys |= STARTER if preset is None else PRESETS[preset]
    if keys.get("breaks_between_trips"):
        places = [depot.name for depot in depots]
        keys["duty_types"] = [
            kind | {"split": kind["split"] | {"places": places}} if "split" in kind else kind
            for kind in keys["duty_types"]
        ]
    return keys


def without_starter_keys(crew: Crew, depots: Sequence[Depot]) -> Crew:
    """The crew with defaults in place of an agreement that `runcut init` wrote and the user has not changed."""
    for preset in (None, *PRESETS):
        written = Crew(**crew_keys(preset, depots or [Depot()]))
        if crew.duty_types == written.duty_types:
            same = (key for key in written.model_fields_set if getattr(crew, key) == getattr(written, key))
            return crew.model_copy(update={key: Crew.model_fields[key].default for key in same})
    return crew


def crew_lines(keys: Mapping[str, Any], preset: str | None) -> list[str]:
    """The section `crew`. A key is explained where it first appears."""
    source = "the duty rules" if preset is None else f"the duty rules of the preset {preset}"
    others = " or ".join(f"`--preset {name}`" for name in ("us", "eu") if name != preset)
    lines = [
        *comment_lines(
            f"GUESS: driver costs, and {source}. They are an example, not law and not your labour agreement. "
            f"`runcut init` writes other examples with {others}. "
            "docs/duties.md has more: places for breaks and reliefs, numbers of duties, staff cars."
        ),
        "crew:",
        *_key_lines(Crew, {key: keys[key] for key in keys if key != "duty_types"}, "  ", set()),
        "  duty_types:",
    ]
    explained: set[str] = set()
    for kind in keys["duty_types"]:
        first, *rest = _key_lines(DutyType, kind, "      ", explained)
        lines += [f"    - {first.lstrip()}", *rest]
    return lines


def _key_lines(
    section: type[Section], keys: Mapping[str, Any], indent: str, explained: set[str]
) -> Iterator[str]:
    for key, value in keys.items():
        # As a list's only item, a value is written on one line and with no end-of-document mark.
        listed = yaml.safe_dump(
            [value], default_flow_style=True, sort_keys=False, allow_unicode=True, width=math.inf
        )
        line = f"{indent}{key}: {listed.strip()[1:-1]}"
        if key not in explained:
            line = (
                f"{line:<{_COMMENT_COLUMN}}  # {_COMMENTS.get(key) or section.model_fields[key].description}"
            )
        explained.add(key)
        yield line


def find_obstacle(problem: BusProblem) -> str | None:
    """Why some trip, pull-out, pull-in or layover might fit no duty; None if each makes a legal duty by itself.

    A deadhead between two terminals is not tested, as the blocks are changed if it cannot be staffed.
    """
    crew, places, trips = problem.crew, problem._places, problem.timetable.trips
    limit = max(_longest_lone_work(kind) for kind in crew.duty_types if _takes_any_work(kind))
    origins = np.array([places.index[trip.origin] for trip in trips])
    destinations = np.array([places.index[trip.destination] for trip in trips])
    out, home = (
        (places.car_seconds[0], places.car_seconds[:, 0])
        if crew.start_at_depot
        else np.zeros((2, len(places.names)))
    )
    with_travel = "with the travel from and to the depot"
    cause = f"and a driver may work {limit / 60:g} minutes without a break, signing on and off aside"

    lengths = np.array([trip.end - trip.start for trip in trips]) + out[origins] + home[destinations]
    if lengths[worst := int(lengths.argmax())] > limit:
        return f"trip {trips[worst].id!r} takes {lengths[worst] / 60:.0f} minutes {with_travel}, {cause}"
    stand = seconds(problem.vehicles.max_wait_minutes)
    for what, ends, lengths in (
        ("a pull-out to", origins, places.bus_seconds[0, origins] + home[origins]),
        ("a pull-in from", destinations, out[destinations] + places.bus_seconds[destinations, 0]),
        ("a layover at", origins, out[origins] + stand + home[origins]),
    ):
        if lengths[worst := int(lengths.argmax())] > limit:
            place = places.names[ends[worst]]
            return f"{what} {place!r} may take {lengths[worst] / 60:.0f} minutes {with_travel}, {cause}"
    return None


def _takes_any_work(kind: DutyType) -> bool:
    """Whether one piece of work is a whole duty of this type, and a plan may have any number of them."""
    return kind.min_pieces <= 1 and not (kind.split or kind.long_breaks) and kind.max_percent is None


def _longest_lone_work(kind: DutyType) -> float:
    """The most seconds of work and travel in a duty of one piece with no break."""
    day = min(kind.max_duration_minutes, kind.max_without_break_minutes or math.inf)
    return seconds(
        min(day - kind.sign_on_minutes - kind.sign_off_minutes, kind.max_piece_minutes or math.inf)
    )
