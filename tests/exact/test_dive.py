"""Dives that choose at random, and that keep to their time."""

from random import Random

import numpy as np

from runcut.exact.dive import dive
from runcut.exact.master import Master
from runcut.exact.model import Column, Model, Priced, Rows, total_cost
from runcut.instances.config.settings import Exact
from runcut.run.budget import Budget

ROWS, GROUP = 18, 3


class Listed:
    """Every column is in the master from the start."""

    efforts = 1

    def restrict(self, decisions):
        pass

    def price(self, duals, effort, cutoff, budget):
        return Priced([])


def planted(seed):
    """Groups of three that hide an exact cover, and dear single rows."""
    random, every = np.random.default_rng(seed), np.ones(ROWS, dtype=bool)
    groups = [*random.permutation(ROWS).reshape(-1, GROUP)]
    groups += [random.choice(ROWS, GROUP, replace=False) for _ in range(3 * ROWS)]
    columns = [Column(10 + random.random(), tuple(sorted(group.tolist()))) for group in groups]
    model = Model(
        rows=Rows(np.ones(ROWS), np.ones(ROWS), every, ~every),
        pricer=Listed(),
        least_cost=10,
        most_cost=30,
        most_columns=lambda _: ROWS,
    )
    master = Master(model, Exact(), Budget(), partition=True)
    master.add([*columns, *(Column(30, (row,)) for row in range(ROWS))])
    return master


def test_random_dives_find_plans_where_a_plain_one_gets_stuck():
    ceiling, plain, varied = 11 * ROWS / GROUP, 0, 0
    for seed in range(12):
        master, random = planted(seed), Random(seed)
        solved = master.solve(Budget())
        dives = [dive(master, solved, Budget(), ceiling, random=one) for one in [None, *[random] * 8]]
        for dived in dives:
            rows = [row for column in dived.taken for row in column.rows]
            assert len(rows) == len(set(rows))
        found = [dived.complete and total_cost(dived.taken) <= ceiling for dived in dives]
        plain, varied = plain + found[0], varied + any(found[1:])
    assert varied >= plain + 3


class Ticking(Budget):
    """Each round of pricing takes a second."""

    now = 0.0

    @property
    def elapsed(self):
        return self.now


def test_a_paced_dive_ends_with_a_plan_where_a_plain_one_runs_out_of_time(monkeypatch):
    def price(self, duals, effort, cutoff, budget):
        budget.now += 1
        return Priced([])

    monkeypatch.setattr(Listed, "price", price)
    ended = {False: 0, True: 0}
    for seed in range(12):
        master = planted(seed)
        solved = master.solve(Budget())
        for paced in ended:
            ended[paced] += dive(master, solved, Ticking(3.5), paced=paced).complete
    assert ended[True] >= ended[False] + 4
