"""What a check finds, for any problem: a checker fills in `Findings`, and the caller gets a `Verdict`."""

from dataclasses import dataclass, field

from runcut.instances.notes import grouped, note


@dataclass(frozen=True, slots=True)
class Breach:
    """One broken rule.

    Attributes:
        rule: A code for the rule, such as "unserved", which stays the same from release to release.
        where: The part of the plan that breaks it, such as "block 3".
        message: What is wrong, for people to read.
    """

    rule: str
    where: str
    message: str

    def __str__(self) -> str:
        return f"{self.where}: {self.message} [{self.rule}]"


@dataclass(frozen=True, slots=True)
class Verdict:
    """The result of checking a plan. It is true if the plan is legal.

    Attributes:
        breaches: The rules that the plan breaks. Work that it leaves unserved counts as a breach.
        warnings: What is legal but doubtful, with one warning for each kind.
        cost: The plan's cost as worked out anew from the problem, in the unit of the problem's costs.
    """

    breaches: tuple[Breach, ...]
    warnings: tuple[str, ...]
    cost: float

    @property
    def ok(self) -> bool:
        """Whether the plan breaks no rule."""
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
        """Records a broken rule. The arguments are those of `Breach`."""
        self.breaches.append(Breach(rule, where, message))

    def warn(self, where: str, message: str, kind: str | None = None) -> None:
        """Warnings of one `kind` are shown as one. It is the message itself, unless that differs by case."""
        self.warnings.setdefault(kind or message, []).append((where, message))

    def verdict(self, cost: float) -> Verdict:
        """All that was found, with the true `cost` of the plan."""
        warnings = tuple(_as_one_warning(kind, cases) for kind, cases in self.warnings.items())
        return Verdict(tuple(self.breaches), warnings, cost)


def _as_one_warning(kind: str, cases: list[tuple[str, str]]) -> str:
    phrases = [where if message == kind else f"{where}: {message}" for where, message in cases]
    if len(cases) == 1:
        return note(": ".join(cases[0]), kind, phrases)
    return grouped(kind, phrases)
