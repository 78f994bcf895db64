"""A problem that runcut does not have, on its engines: `python examples/loads.py`.

Orders for places along one motorway are put into truck loads. A truck takes so many pallets, leaves on a day that
suits all its orders, and costs a fixed sum plus the way to the farthest of them.
"""

from random import Random
from typing import NamedTuple

from runcut.extend import Column, Problem, solve

PALLETS, FIXED_COST = 33, 150


class Order(NamedTuple):
    km: int
    pallets: int
    days: frozenset[int]


class Loads:
    def __init__(self, orders):
        self.orders = sorted(orders, key=lambda order: -order.km)  # So a load's first order sets its cost.

    def load(self, items):
        """The column of these orders, with the day that it leaves; None if no truck can take them."""
        orders = [self.orders[k] for k in sorted(items)]
        days = frozenset.intersection(*(order.days for order in orders))
        if days and sum(order.pallets for order in orders) <= PALLETS:
            return Column(FIXED_COST + orders[0].km, tuple(sorted(items)), min(days))
        return None

    def random_orders(self, plan, random):
        """A removal gives whatever the repairs take: here, the loads that stay and the orders that wait."""
        waiting = random.sample(range(len(self.orders)), min(6, len(self.orders)))
        rests = (set(load.items).difference(waiting) for load in plan)
        return [self.load(rest) for rest in rests if rest], waiting

    def emptiest_loads(self, plan, random):
        ranked = sorted(plan, key=lambda load: self.pallets(load.items) * random.random())
        return ranked[3:], [k for load in ranked[:3] for k in load.items]

    def insert(self, removed, random):
        """Each order joins the load that it adds least to, or gets a truck of its own."""
        plan, waiting = list(removed[0]), removed[1]
        for k in random.sample(waiting, len(waiting)):
            options = [(old, new) for old in plan if (new := self.load([*old.items, k]))]
            if options:
                old, new = min(options, key=lambda pair: pair[1].cost - pair[0].cost)
                plan[plan.index(old)] = new
            else:
                plan.append(self.load([k]))
        return plan

    def price(self, prices):
        """Depth first over all loads. Each one found beats those before it, so the last is the best."""
        count, found, least = len(self.orders), [], 0.0
        rates = [dual / order.pallets for dual, order in zip(prices.duals, self.orders, strict=True)]
        best_rate = [max([0.0, *rates[k:]]) for k in range(count + 1)]  # What a free pallet may still earn.

        def visit(items):
            nonlocal least
            if prices.expired or not (load := self.load(items)):
                return
            cost, room = prices.reduced_cost(load), PALLETS - self.pallets(items)
            if cost < least and prices.allows(items):
                least = cost
                found.append(load)
            for k in range(items[-1] + 1, count):
                if cost - room * best_rate[k] < least and self.orders[k].pallets <= room:
                    visit([*items, k])

        for k in range(count):
            visit([k])
        return found

    def pallets(self, items):
        return sum(self.orders[k].pallets for k in items)

    def problem(self):
        return Problem(
            first=[self.load([k]) for k in range(len(self.orders))],
            destroy={"random_orders": self.random_orders, "emptiest_loads": self.emptiest_loads},
            repair={"insert": self.insert},
            price=self.price,
            cost_step=1,
        )


def random_orders(count, seed):
    random = Random(seed)
    return [
        Order(random.randint(20, 600), random.randint(4, 20), frozenset(random.sample(range(5), 3)))
        for _ in range(count)
    ]


if __name__ == "__main__":
    result = solve(Loads(random_orders(30, seed=1)).problem(), time_limit=30)
    for load in result.columns:
        print(f"day {load.data}: orders {load.items} for {load.cost}")
    print(f"cost {result.cost}, lower bound {result.lower_bound}")
