"""Cuts blocks that cannot be staffed into runs that need no relief: from the depot and back, with one driver."""

from collections.abc import Callable, Sequence

from runcut.problems.blocks.construct.fleet import can_run, joined, linked_parts
from runcut.problems.blocks.pricing.links import Bus
from runcut.problems.duties.pricing.cover import DutyContext


def recut(
    context: DutyContext, buses: Sequence[Bus], chosen: set[int], fits: Callable[[Bus], bool]
) -> list[Bus]:
    """Cuts the chosen blocks into runs from the depot and back, each as long as `fits` one driver and its charge.

    A block stays whole if one of its trips can be run only by charging on the way there or back.
    """
    links, whole, cut = context.links, list[Bus](), list[Bus]()
    for block, bus in enumerate(buses):
        (_, first), *rest = linked_parts(links, bus)
        runs = [first]
        for via_depot, part in rest if block in chosen else ():
            longer = Bus(
                runs[-1].trips + part.trips, (*runs[-1].via_depot, via_depot, *part.via_depot), bus.fleet
            )
            if can_run(links, longer) and fits(longer):
                runs[-1] = longer
            else:
                runs.append(part)
        if block in chosen and all(can_run(links, run) for run in runs):
            cut += runs
        else:
            whole.append(bus)
    return whole + joined(links, cut)
