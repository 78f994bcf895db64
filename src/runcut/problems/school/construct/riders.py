"""One school's students as the district search takes them: those who have the same single node are one rider."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from runcut.problems.school.model.catchment import Catchment
from runcut.problems.school.model.sites import Bus


class Rider(NamedTuple):
    """Some `students`, as positions in their catchment, and the `nodes` that they can use, the nearest first."""

    students: tuple[int, ...]
    seats: int
    wheelchairs: int
    nodes: Sequence[int]


def riders_of(catchment: Catchment, buses: Sequence[Bus], apart: Collection[int]) -> list[Rider]:
    """The riders of a `catchment`. Students stay single if they are `apart`, or if no type of `buses` holds all."""
    wheelchair = catchment.wheelchair.tolist()

    def rider(students: Sequence[int], nodes: Sequence[int]) -> Rider:
        wheelchairs = sum(wheelchair[student] for student in students)
        return Rider(tuple(students), len(students) - wheelchairs, wheelchairs, nodes)

    riders, captive = [], defaultdict[int, list[int]](list)
    for student, (reach, walks) in enumerate(zip(catchment.reach, catchment.walks, strict=True)):
        if len(reach) == 1 and student not in apart:
            captive[reach[0]].append(student)
        else:
            riders.append(rider([student], [reach[at] for at in np.argsort(walks, kind="stable").tolist()]))
    for node, students in captive.items():
        whole = rider(students, [node])
        fits = any(bus.holds(whole.seats, whole.wheelchairs) for bus in buses)
        riders += [whole] if fits else [rider([student], [node]) for student in students]
    return riders
