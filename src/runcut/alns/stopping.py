"""When the search ends, apart from its time limit."""

from runcut.instances.config.settings import Stopping


def reason_to_stop(
    settings: Stopping, iterations: int, stalled: int, heaviest_weight: float, gap: float | None
) -> str | None:
    """The names of the criteria that end the search now, or None if it goes on.

    Args:
        settings: The config's section `search.stop`.
        iterations: The number that have begun.
        stalled: The number since the best plan was found.
        heaviest_weight: The greatest weight of any operator.
        gap: The proven gap as a share of the best plan's cost, if there is one.
    """
    met = {}
    if settings.iterations is not None:
        met["iterations"] = iterations >= settings.iterations
    if settings.stall_iterations is not None:
        met["stall_iterations"] = stalled >= settings.stall_iterations
    if settings.weight_tolerance is not None:
        met["weight_tolerance"] = heaviest_weight < settings.weight_tolerance
    if settings.target_gap is not None:
        met["target_gap"] = gap is not None and gap <= settings.target_gap
    if settings.when == "all" and not all(met.values()):
        return None
    return " and ".join(name for name, holds in met.items() if holds) or None
