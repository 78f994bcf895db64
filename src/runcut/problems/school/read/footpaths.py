"""Gives the students of one school their walks along footpaths. A district's are in `model/district_roads.py`."""

from dataclasses import replace

import numpy as np

from runcut.instances.notes import Notes, quote
from runcut.problems.school.model.footpaths import footpath_walks
from runcut.problems.school.model.problem import SchoolProblem


def with_footpaths(problem: SchoolProblem) -> SchoolProblem:
    """The problem in which each student lists the walk to each stop that may be in reach.

    Walks that the user has given stay as they are, and so do all if no rule limits them.
    """
    if problem.roads is None or problem.rules.max_walk_distance is None or problem._is_district:
        return problem
    students, reach, ids, notes = list(problem.students), problem._reach, ["", *problem._nodes], Notes()
    measured = {
        number: reach[number].nodes
        for number, own in enumerate(students)
        if own.x is not None and not isinstance(own.stops, dict)
    }
    walks = footpath_walks(
        problem.roads, students, measured, problem._points, lambda node: f"stop {quote(ids[node])}", notes
    )
    for number, on_paths in walks.items():
        nodes, straight = reach[number]
        stops = dict(zip((ids[node] for node in nodes), np.fmax(on_paths, straight).tolist(), strict=True))
        students[number] = replace(students[number], stops=stops)
    return replace(problem, students=students, warnings=(*problem.warnings, *notes.warnings()))
