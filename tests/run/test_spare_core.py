"""A proof borrows the core of a search that has stalled."""

import threading
from functools import partial
from types import SimpleNamespace

import pytest

import runcut
from runcut.problems.school.read.generate import plane_problem
from runcut.run.cores import SpareCore
from runcut.run.run import Run


def is_granted(core):
    with core.borrowed() as granted:
        return granted


def test_a_core_is_lent_only_after_a_stall_and_to_one_borrower_at_a_time(monkeypatch):
    monkeypatch.setattr("runcut.run.cores._FIRST_WAIT_SECONDS", 0)
    core, loans = SpareCore(), []

    def borrow(seconds):
        with core.borrowed() as granted:
            loans.append((granted, is_granted(core)))

    proof = SimpleNamespace(wait=borrow)
    core.lend_if_stalled(10, proof)
    core.lend_if_stalled(10, proof)  # Nobody has asked for it.
    assert not is_granted(core)
    core.lend_if_stalled(9, proof)  # The search still pays.
    assert not loans
    core.lend_if_stalled(9, proof)
    assert loans == [(True, False)]
    assert not is_granted(core)


@pytest.mark.parametrize("seed", range(2))
def test_two_trees_at_once_prove_the_same_cost(seed, monkeypatch):
    problem = plane_problem(13, 45, 12, 18, seed)
    alone, both_running = runcut.certify(problem, workers=1, iterations=50), threading.Barrier(2, timeout=60)
    init, together, meetings = SpareCore.__init__, Run.together, []

    def after_meeting(job):
        """Each tree waits for the other, or a pool's one thread could run both in turn."""
        meetings.append(both_running.wait())
        job()

    def with_meeting(run, *jobs):
        are_trees = all(isinstance(job, partial) and job.func.__qualname__ == "Tree.search" for job in jobs)
        return together(run, *(partial(after_meeting, job) if are_trees else job for job in jobs))

    monkeypatch.setattr(SpareCore, "__init__", lambda core: init(core) or setattr(core, "_offered", True))
    monkeypatch.setattr(Run, "together", with_meeting)
    at_once = runcut.certify(problem, workers=1, iterations=50)
    assert (alone.status, at_once.status, at_once.cost) == ("optimal", "optimal", pytest.approx(alone.cost))
    assert meetings
