"""The parameters of the exact method for truck routes."""

from runcut.instances.settings import Exact


class TruckExact(Exact):
    """Column generation and the tree, with the pricing and the cuts of truck routes."""
