"""What a block's tasks take from its bus's charge, and what it can gain between them."""

from runcut.problems.blocks.pricing.links import Bus
from runcut.problems.duties.pricing.tasks import NO_TRIP, Tasks


def energy_flows(tasks: Tasks, bus: Bus) -> dict[int, tuple[float, float]]:
    """By task, as shares of the range: the gain just before or during it, with a plug always free, and the use."""
    links, flows, last = tasks.links, dict[int, tuple[float, float]](), None
    if (battery := links.batteries[bus.fleet]) is None:
        return flows
    for number in tasks.of(bus):
        task = tasks[number]
        km = links.km[task.after] if task.is_trip else links.places.km[task.origin, task.destination]
        gain = battery.per_second[task.origin] * (task.end - task.start) * task.standing
        if links.following.get(task.before) == task.after:
            gain = 0.0
        if last and task.before == NO_TRIP:
            parked, full = task.start - last.end, battery.recharge_seconds
            gain = battery.per_second[task.origin] * parked + (full is not None and parked >= full)
        flows[number], last = (float(gain), float(km) / battery.range_km), task
    return flows
