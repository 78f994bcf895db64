"""A proof borrows the core of a search that has stalled."""

import threading
from types import SimpleNamespace

import pytest

import runcut
from runcut.problems.school.read.generate import plane_problem
from runcut.run.cores import SpareCore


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
    alone, threads = runcut.certify(problem, workers=1, iterations=50), set()
    init, search = SpareCore.__init__, runcut.exact.tree.Tree.search
    monkeypatch.setattr(SpareCore, "__init__", lambda core: init(core) or setattr(core, "_offered", True))
    monkeypatch.setattr(
        "runcut.exact.tree.Tree.search",
        lambda *given: threads.add(threading.current_thread()) or search(*given),
    )
    at_once = runcut.certify(problem, workers=1, iterations=50)
    assert (alone.status, at_once.status, at_once.cost) == ("optimal", "optimal", pytest.approx(alone.cost))
    assert len(threads) > 1
