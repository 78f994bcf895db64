"""What a check finds, for any problem."""

from dataclasses import dataclass, field

from runcut.instances.notes import grouped, note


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
    warnings: dict[str, list[tuple[str, str]]] = field(default_factory=dict)  # By kind: where, and what.
    socs: dict[str, list[float]] = field(default_factory=dict)  # By electric block, after each activity.

    def breach(self, rule: str, where: str, message: str) -> None:
        self.breaches.append(Breach(rule, where, message))

    def warn(self, where: str, message: str, kind: str | None = None) -> None:
        """Warnings of one `kind` are shown as one. It is the message itself, unless that differs by case."""
        self.warnings.setdefault(kind or message, []).append((where, message))

    def verdict(self, cost: float) -> Verdict:
        warnings = tuple(_as_one_warning(kind, cases) for kind, cases in self.warnings.items())
        return Verdict(tuple(self.breaches), warnings, cost)


def _as_one_warning(kind: str, cases: list[tuple[str, str]]) -> str:
    phrases = [where if message == kind else f"{where}: {message}" for where, message in cases]
    if len(cases) == 1:
        return note(": ".join(cases[0]), kind, phrases)
    return grouped(kind, phrases)
