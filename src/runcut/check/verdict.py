"""What a check finds, for any problem."""

from dataclasses import dataclass, field


@dataclass(frozen=True, slots=True)
class Breach:
    """One broken rule. `rule` is a stable code, and `where` names a part of the plan, such as "block 3"."""

    rule: str
    where: str
    message: str

    def __str__(self) -> str:
        return f"{self.where}: {self.message} [{self.rule}]"


@dataclass(frozen=True, slots=True)
class Verdict:
    """A plan's breaches and warnings, and its cost as worked out anew. True if the plan is legal."""

    breaches: tuple[Breach, ...]
    warnings: tuple[str, ...]
    cost: float

    @property
    def ok(self) -> bool:
        return not self.breaches

    @property
    def _faults(self) -> list[Breach]:
        """The breaches but for unserved work, which an incomplete plan may have."""
        return [breach for breach in self.breaches if breach.rule != "unserved"]

    def __bool__(self) -> bool:
        return self.ok


@dataclass(slots=True)
class Findings:
    """Collects breaches and warnings during a replay."""

    breaches: list[Breach] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    socs: dict[str, list[float]] = field(default_factory=dict)  # By electric block, after each activity.

    def breach(self, rule: str, where: str, message: str) -> None:
        self.breaches.append(Breach(rule, where, message))

    def warn(self, where: str, message: str) -> None:
        self.warnings.append(f"{where}: {message}")

    def verdict(self, cost: float) -> Verdict:
        return Verdict(tuple(self.breaches), tuple(self.warnings), cost)
