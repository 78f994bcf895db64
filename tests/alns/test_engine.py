"""The search engine on a toy problem: a plan is a number, and operators move it."""

import math
from collections import Counter
from dataclasses import dataclass
from random import Random

import pytest

from runcut.alns.acceptance import Cooling, allowance, temperature
from runcut.alns.picking import pick_ranked
from runcut.alns.roulette import Roulette, Segments
from runcut.alns.search import Alns, Operators
from runcut.instances.config.settings import Acceptance, Search, Weights
from runcut.instances.errors import InputError
from runcut.run.budget import Budget
from runcut.run.incumbent import Incumbent


@dataclass(frozen=True)
class Toy:
    cost: float


class ToySearch(Search):
    operator_names = ("keep", "down", "up", "fail", "idle", "step")


def down(plan, attempt):
    return Toy(max(100, plan.cost - 1))


def up(plan, attempt):
    return Toy(plan.cost + 1)


def fail(plan, attempt):
    return None


def search(repairs, bound=None, budget=None, merge=None, trace=None, **settings):
    budget = budget or Budget()
    incumbent = Incumbent(budget)
    incumbent.offer(Toy(1000))
    if bound:
        incumbent.prove(bound)
    operators = Operators({"keep": lambda plan, attempt: plan}, {op.__name__: op for op in repairs}, merge)
    alns = Alns(operators, ToySearch(**settings), incumbent, budget, trace)
    alns.run(Random(1), budget)
    stats = alns.stats()
    return incumbent, stats, {operator.name: operator for operator in stats.operators}


def test_a_weight_moves_to_the_mean_score_of_its_segment():
    wheel = Roulette({"a": 1.0, "b": 1.0, "idle": 1.0}, Weights(reaction_factor=0.5, by_run_time=False))
    for name, fate in [("a", "best"), ("a", "rejected"), ("b", "better"), ("b", "accepted")]:
        wheel.reward(name, fate, seconds=1, effort=1)
    assert wheel.weights == {"a": 1, "b": 1, "idle": 1}
    wheel.end_segment()
    assert wheel.weights == {"a": (1 + 25 / 2) / 2, "b": (1 + 12 / 2) / 2, "idle": 1}


@pytest.mark.parametrize(("by_run_time", "share"), [(True, 0.75), (False, 0.5)])
def test_of_two_equally_good_operators_the_quicker_is_picked_more(by_run_time, share):
    wheel, random = Roulette({"quick": 1.0, "slow": 1.0}, Weights(by_run_time=by_run_time)), Random(0)
    wheel.reward("quick", "best", seconds=1, effort=1)
    wheel.reward("slow", "best", seconds=3, effort=3)
    wheel.end_segment()
    assert sum(wheel.spin(random) == "quick" for _ in range(4000)) == pytest.approx(4000 * share, rel=0.05)


def test_the_wheel_follows_the_weights_but_starves_no_operator():
    wheel, random = Roulette({"a": 3.0, "b": 1.0, "c": 1e-9}, Weights(least_share=0.1)), Random(0)
    spins = Counter(wheel.spin(random) for _ in range(8600))
    assert [spins[name] for name in "abc"] == pytest.approx([6000, 2000, 600], rel=0.1)


@pytest.mark.parametrize(("progress", "loss"), [(0, 50), (0.5, 5), (1, 0.5)])
def test_a_plan_worse_by_the_stated_percentage_is_accepted_half_the_time(progress, loss):
    heat = temperature(Acceptance(start_worse_percent=5, end_worse_percent=0.05), 1000, progress)
    random = Random(0)
    assert math.exp(-loss / heat) == pytest.approx(0.5)
    assert sum(loss < allowance(heat, random) for _ in range(4000)) == pytest.approx(2000, rel=0.05)


def test_annealing_accepts_worse_plans_and_hill_climbing_does_not():
    stop = {"iterations": 50}
    incumbent, _, warm = search([up], stop=stop, acceptance={"start_worse_percent": 5})
    _, _, cold = search([up], stop=stop, acceptance={"method": "hill_climbing"})
    assert warm["up"].accepted > 10
    assert incumbent.cost == 1000
    assert (cold["up"].accepted, cold["up"].rejected) == (0, 50)


def test_each_call_is_counted_under_its_fate():
    _, stats, ops = search([down, up, fail], stop={"iterations": 300}, acceptance={"start_worse_percent": 1})
    assert (
        ops["keep"].calls
        == ops["down"].calls + ops["up"].calls + ops["fail"].calls
        == stats.iterations
        == 300
    )
    assert min(ops["down"].best, ops["down"].better, ops["up"].accepted) > 0
    assert ops["fail"].rejected == ops["fail"].calls
    assert ops["down"].weight > ops["up"].weight > ops["fail"].weight


@pytest.mark.parametrize(
    ("stop", "iterations", "reason"),
    [
        ({"iterations": 7}, 7, "iterations"),
        ({"stall_iterations": 5}, 905, "stall_iterations"),
        ({"target_gap": 0.9}, 500, "target_gap"),
        ({"iterations": 2000, "target_gap": 0.9}, 500, "target_gap"),
        ({"iterations": 600, "target_gap": 0.9, "when": "all"}, 600, "iterations and target_gap"),
    ],
)
def test_stopping_criteria_alone_and_together(stop, iterations, reason):
    _, stats, _ = search([down], bound=50, stop=stop)
    assert (stats.iterations, stats.stopped_by) == (iterations, reason)


def test_the_search_ends_when_every_weight_has_sunk():
    weights = {"reaction_factor": 0.5, "segment_iterations": 10}
    _, stats, _ = search([fail], stop={"weight_tolerance": 0.1}, weights=weights)
    assert (stats.iterations, stats.stopped_by) == (40, "weight_tolerance")


def test_the_search_ends_with_its_time_or_at_the_bound():
    assert search([down], budget=Budget(0))[1].stopped_by == "time"
    incumbent, stats, _ = search([down], bound=990)
    assert (incumbent.cost, stats.stopped_by) == (990, "optimal")


def test_an_operator_can_be_turned_off_but_not_all_of_them():
    assert "up" not in search([down, up], stop={"iterations": 5}, operators={"up": 0})[2]
    with pytest.raises(InputError, match="every repair operator is off"):
        search([up], operators={"up": 0})


def test_greed_keeps_picks_to_the_head_of_a_ranking():
    random = Random(0)
    mean = {
        greed: sum(pick_ranked(range(100), 1, greed, random)[0] for _ in range(500)) / 500 for greed in (1, 9)
    }
    assert mean == pytest.approx({1: 49.5, 9: 9.6}, abs=4)
    assert sorted(pick_ranked(range(5), 9, 3, random)) == [0, 1, 2, 3, 4]


@pytest.mark.parametrize("lengths", [(10, 20), (10, 13, 18), (22,), (7,)], ids=str)
def test_each_cycle_of_cooling_is_longer_and_the_last_ends_with_the_run(lengths):
    cooling = Cooling(Search(stop={"iterations": sum(lengths)}), Budget(), 10, before_stalling=False)
    shares = [cooling.progress(begun, stalled=0) for begun in range(1, sum(lengths) + 1)]
    assert shares == pytest.approx([done / length for length in lengths for done in range(1, length + 1)])


def test_a_late_repair_waits_until_the_search_has_cooled():
    calls = []

    def noting(name):
        return lambda plan, attempt: calls.append((name, attempt.has_cooled))

    incumbent = Incumbent(budget := Budget())
    incumbent.offer(Toy(1000))
    repairs = {name: noting(name) for name in ("up", "down")}
    operators = Operators({"keep": lambda plan, attempt: plan}, repairs, late=["down"])
    Alns(operators, ToySearch(stop={"iterations": 100}), incumbent, budget).run(Random(1), budget)
    assert set(calls[:74]) == {("up", False)}
    assert set(calls[74:]) == {("up", True), ("down", True)}


def test_a_search_may_cool_before_it_stalls():
    settings = Search(stop={"stall_iterations": 10})
    assert Cooling(settings, Budget(), math.inf, before_stalling=True).progress(20, stalled=9) == 0.9
    assert Cooling(settings, Budget(), math.inf, before_stalling=False).progress(20, stalled=9) == 0.02


def idle(plan, attempt):
    attempt.pass_up()


def test_a_call_that_has_nothing_to_do_is_no_iteration_and_loses_weight():
    incumbent, stats, ops = search([down, idle], stop={"iterations": 40})
    assert (incumbent.cost, stats.iterations, ops["down"].calls, ops["idle"].calls) == (960, 40, 40, 0)
    assert ops["idle"].idle > 0
    assert ops["idle"].weight < 1


@pytest.mark.parametrize("stop", [{"iterations": 9}, {"stall_iterations": 9}])
def test_a_run_ends_though_no_operator_ever_has_anything_to_do(stop):
    _, stats, ops = search([idle], stop=stop)
    assert (stats.iterations, ops["idle"].rejected) == (9, 9)


def test_weights_adapt_in_a_run_that_is_shorter_than_a_segment():
    _, _, ops = search([down, fail], stop={"iterations": 14})
    assert ops["down"].weight > 10 > 1 > ops["fail"].weight
    _, _, ops = search([down, fail], stop={"iterations": 14}, weights={"least_updates": 0})
    assert ops["down"].weight == ops["fail"].weight == 1


def test_a_segment_ends_with_its_iterations_or_its_share_of_the_time():
    segments = Segments(Weights(segment_iterations=3), None, budget := Budget(1000))
    assert [segments.end_now() for _ in range(4)] == [False, False, True, False]
    budget.started -= 101
    assert [segments.end_now() for _ in range(2)] == [True, False]


def walk(costs, **settings):
    """The iterations of a search whose repair gives these costs in turn."""
    left, trace = iter(costs), []

    def step(plan, attempt):
        cost = next(left)
        return Toy(cost) if cost <= attempt.ceiling else None

    search([step], trace=trace.append, stop={"iterations": len(costs)}, **settings)
    return trace


def test_record_to_record_accepts_whatever_is_near_the_best():
    keys = {"method": "record_to_record", "start_worse_percent": 1, "end_worse_percent": 1}
    trace = walk([1006, 1009, 1012, 980, 991, 989], acceptance=keys)
    assert [each.current for each in trace] == [1006, 1009, 1009, 980, 980, 989]


def test_late_acceptance_accepts_whatever_matches_the_plan_of_some_iterations_ago():
    trace = walk(
        [1001, 900, 990, 995, 950, 991, 940], acceptance={"method": "late_acceptance", "late_iterations": 2}
    )
    assert [each.current for each in trace] == [1000, 900, 990, 990, 950, 950, 940]


def test_a_users_criterion_decides_on_all_but_a_new_best_plan_and_the_trace_tells_each_fate():
    asked = []

    class EveryOther:
        def __init__(self):
            self.answer = False

        def __call__(self, cost, current, best, progress, random):
            asked.append((cost, current, best, progress))
            self.answer = not self.answer
            return self.answer

    trace = walk([5000, 2000, 3000, 900], own={"accept": EveryOther})
    assert asked == [
        (5000, 1000, 1000, 0.25),
        (2000, 5000, 1000, 0.5),
        (3000, 5000, 1000, 0.75),
        (900, 3000, 1000, 1),
    ]
    assert [(it.number, it.repair, it.outcome, it.cost, it.current, it.best) for it in trace] == [
        (1, "step", "accepted", 5000, 5000, 1000),
        (2, "step", "rejected", 2000, 5000, 1000),
        (3, "step", "better", 3000, 3000, 1000),
        (4, "step", "best", 900, 900, 900),
    ]
