"""The search parameters of truck routing."""

from runcut.instances.settings import Search


class TruckSearch(Search):
    """The search for truck routes."""
