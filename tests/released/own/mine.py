def short_route(plan, random):
    routes = sorted(plan.groups, key=lambda route: len(route) * random.uniform(1, 2))
    return [*plan.left_out, *routes[0]]


def own_trucks(plan, removed, random):
    groups = [*plan.groups, *([item] for item in sorted(removed, key=lambda item: (item.start, item.id)))]
    return groups if sum(map(plan.cost, groups)) < float("inf") and plan.problem.name == "truck" else None


def threshold(cost, current, best, progress, random):
    return cost < current + 0.01 * best * (1 - progress)
