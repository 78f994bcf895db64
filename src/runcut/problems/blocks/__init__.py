"""Bus blocks: which bus runs which trips. docs/blocks-method.md describes the methods; start at `solve/solve.py`.

A block has three forms. A `Bus` (pricing/links.py) lists a timetable's trips by index. A `Path` (pricing/network.py) is
the same on a network, with its cost. A `Block` is what a plan holds, with ids and activities.

These words recur:
    fleet: The buses of one type at one depot that run one group of routes.
    quota: A limit on the buses of some fleets together, such as those of one depot.
    row: A trip's position in a network, which is also its row in the master LP.
    way: How a bus gets to a trip: directly, through its depot, or by charging stations.
    time line: A depot's chain of nodes in order of time, along which a bus waits there.
    whole: Said of a network that lacks no block that a cheapest plan could need. Only then do its LPs give bounds.
    tie: To fix a link in a dive. Trips that are tied together are a segment.
    work: A count of steps. The factors in calls of `Budget.spend` turn it into rough seconds.
"""
