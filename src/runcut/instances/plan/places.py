"""Where a plan's customers or stops were, so that they can be found again after their ids have changed."""

from runcut.instances.plan.part import Part


class Place(Part):
    """A customer or a stop by its `id`. `x` and `y` are its coordinates, or its longitude and latitude."""

    id: str
    x: float
    y: float
