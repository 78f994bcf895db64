"""The parts of a plan for school buses: routes, and the students who board at each of their stops."""

from runcut.instances.plan.part import Part


class Pickup(Part):
    """A school bus at a stop, and who boards there; it may be nobody."""

    stop: str
    students: tuple[str, ...] = ()


class SchoolRoute(Part):
    """The stops of one school bus in order, without the school."""

    stops: tuple[Pickup, ...]

    @property
    def _served(self) -> list[str]:
        return [student for call in self.stops for student in call.students]

    @property
    def _calls(self) -> tuple[str, ...]:
        """Its stops, which tell it from other routes: students board wherever they walk least."""
        return tuple(call.stop for call in self.stops)
