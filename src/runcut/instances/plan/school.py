"""The parts of a plan for school buses: routes, and the students who board at each of their stops."""

from runcut.instances.plan.part import Part


class Pickup(Part):
    """A school bus at a stop, and who boards there; it may be nobody."""

    stop: str
    students: tuple[str, ...] = ()


class SchoolRoute(Part):
    """The stops of one school bus in order, without the school."""

    stops: tuple[Pickup, ...]
