"""`solve` tries for a bound where pricing has few arcs to follow, however many customers there are."""

from runcut import Customer, TruckDepot, TruckFleet, TruckProblem, solve


def customers_in_a_row(count, capacity):
    customers = [Customer(str(k), k + 1, 0, demand=1) for k in range(count)]
    return TruckProblem(customers, TruckDepot(0, 0), fleet=TruckFleet(capacity=capacity))


def test_many_customers_with_few_arcs_get_a_bound():
    plan = solve(customers_in_a_row(300, capacity=1), iterations=1, workers=1)
    assert plan.status == "optimal"
    assert plan.cost == sum(2 * distance for distance in range(1, 301))


def test_the_same_customers_with_every_arc_get_none():
    assert solve(customers_in_a_row(300, capacity=10), iterations=1, workers=1).lower_bound is None
