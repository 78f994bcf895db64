"""Measures students' walks along the footpaths of a config's roads.

No path is shorter than the straight line, so callers ask only for the stops that are in reach by that.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from runcut.instances.notes import Notes, quote
from runcut.instances.roads import Roads
from runcut.instances.roads.progress import Stage
from runcut.problems.school.model.places import Student

Floats = NDArray[np.float64]
Ints = NDArray[np.intp]

_STUDENTS_AT_ONCE = (
    400  # Neighbours share their stops, so a table for this many has few pairs that none needs.
)


def footpath_walks(
    roads: Roads,
    students: Sequence[Student],
    reach: Mapping[int, Ints],
    points: Floats,
    name_of: Callable[[int], str],
    notes: Notes,
) -> dict[int, Floats]:
    """By student, the km to each place in their `reach`, or NaN where the roads cannot tell.

    Args:
        roads: They may have no footpaths, and then no student is in the result.
        students: Those in `reach` have coordinates.
        reach: By position in `students`, the places to measure to.
        points: The longitude and latitude of each place.
        name_of: What a warning calls a place.
        notes: Takes the warnings.
    """
    if reach and not roads.has_footpaths:
        notes.keep("roads: walks are straight lines, as an OSRM server knows no footpaths; see osrm_walk")
        return {}
    homes, walks = np.array([(own.x, own.y) for own in students], dtype=np.float64), dict[int, Floats]()
    measured = np.array([number for number in reach if len(reach[number])], dtype=np.intp)
    with Stage(f"measuring the walks of {len(measured):,} students") as stage:
        for batch in _neighbours(measured, homes):
            stage.tell(f"{len(walks) / len(measured):.0%}")
            places = np.unique(np.concatenate([reach[number] for number in batch]))
            names = [
                *map(name_of, places.tolist()),
                *(f"student {quote(students[number].id)}" for number in batch),
            ]
            ends = range(len(places), len(names)), range(len(places))
            km = roads.legs("walk", names, np.vstack([points[places], homes[batch]]), notes, *ends).km
            for number, row in zip(batch.tolist(), km, strict=True):
                walks[number] = row[np.searchsorted(places, reach[number])]
    return walks


def _neighbours(students: Ints, homes: Floats) -> Iterator[Ints]:
    """The students in batches, found by halving their area across its longer side."""
    if len(students) > _STUDENTS_AT_ONCE:
        along = homes[students, np.ptp(homes[students], axis=0).argmax()]
        for half in np.array_split(students[np.argsort(along, kind="stable")], 2):
            yield from _neighbours(half, homes)
    elif len(students):
        yield students
