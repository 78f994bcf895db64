"""The rules, stated apart from the solver."""

from collections import Counter

from runcut.instances.checking.claims import check_service, check_unique


def replay_vans(problem, plan, found):
    vans = getattr(plan, "vans", ())  # The plan may be another problem's, which is reported already.
    check_unique("van", (van.id for van in vans), found)
    for van in vans:
        for parcel in set(van.parcels) - set(problem.parcels):
            found.breach("unknown_id", f"van {van.id}", f"it holds the unknown parcel {parcel}")
        if sum(problem.parcels.get(parcel, 0) for parcel in van.parcels) > problem.capacity:
            found.breach("capacity", f"van {van.id}", "it is overloaded")
    loaded = Counter(parcel for van in vans for parcel in van.parcels)
    check_service(plan, "parcel", {parcel: loaded[parcel] for parcel in problem.parcels}, found)
    return len(vans)
