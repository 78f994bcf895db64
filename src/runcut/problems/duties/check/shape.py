"""Divides a duty's activities into pieces of work and the gaps between them, in which the rules are stated.

A piece is unbroken time with one bus. A portion is a run of pieces with no long or split break between them.
Nothing is judged here, so a duty that breaks rules has a shape too. Times are in seconds.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import takewhile

from runcut.instances.plan import DutyActivity
from runcut.problems.blocks.check.reading import Step

Work = Step[DutyActivity]

WITH_BUS = frozenset({"drive", "attend", "break"})
IN_PLACE = frozenset({"attend", "break", "wait", "sign_on", "sign_off"})


def is_bus_work(step: Work) -> bool:
    """Whether the driver has charge of a bus in this step.

    An instant beside a bus is no work, or it would count as a piece and excuse a second walk.
    """
    work = step.activity
    return work.kind == "drive" or (work.kind in WITH_BUS and work.block is not None and step.seconds > 0)


def breaks_in(steps: Sequence[Work], mark: str | None = None) -> list[Work]:
    """The breaks with this mark, or all of them."""
    return [step for step in steps if step.activity.kind == "break" and mark in (None, step.activity.mark)]


def is_marked_break(step: Work) -> bool:
    """Whether the step is a long break or a split break."""
    return step.activity.kind == "break" and step.activity.mark in ("long", "split")


@dataclass(frozen=True, slots=True)
class Shape:
    """A duty's steps, grouped.

    Attributes:
        steps: All of them, in order.
        active: All but the standby at either end.
        pieces: The steps of each piece of work.
        gaps: `gaps[n]` follows `pieces[n]`, and is empty if the driver steps straight to another bus. What comes
            before the first piece or after the last is in no gap.
    """

    steps: Sequence[Work]
    active: Sequence[Work]
    pieces: Sequence[Sequence[Work]]
    gaps: Sequence[Sequence[Work]]

    @classmethod
    def of(cls, steps: Sequence[Work]) -> "Shape":
        """The shape of the duty that has these steps in this order."""
        pieces: list[list[Work]] = []
        gaps: list[list[Work]] = []
        since: list[Work] = []  # The steps since the last bus work.
        for step in steps:
            if not is_bus_work(step):
                since.append(step)
                continue
            last = pieces[-1][-1] if pieces else None
            # What takes no time does not part a piece.
            if last and last.activity.block == step.activity.block and not any(s.seconds for s in since):
                pieces[-1] += [*since, step]
            else:
                gaps += [since] if last else []
                pieces.append([step])
            since = []
        busy = [n for n, s in enumerate(steps) if (s.activity.kind, s.activity.mark) != ("wait", "standby")]
        return cls(steps, steps[busy[0] : busy[-1] + 1] if busy else (), pieces, gaps)

    @property
    def start(self) -> int:
        return self.steps[0].start

    @property
    def end(self) -> int:
        return self.steps[-1].end

    def portions(self) -> list[tuple[int, int]]:
        """The start and end of each run of pieces that no long or split break parts."""
        portions = [(piece[0].start, piece[-1].end) for piece in self.pieces[:1]]
        for gap, piece in zip(self.gaps, self.pieces[1:], strict=True):
            start = piece[0].start if any(map(is_marked_break, gap)) else portions.pop()[0]
            portions.append((start, piece[-1].end))
        return portions


def pull_outs(shape: Shape, depots: int, signs_on: bool) -> Iterator[tuple[Work, int]]:
    """Each drive out of a depot before which pull-out time is due, with the seconds of waiting directly before it.

    The places below `depots` are the depots. None is due straight after the sign-on of a type that `signs_on`;
    under any other type, a sign-on of one second would get round the rule.
    """
    active = shape.active
    for number, step in enumerate(active):
        if step.activity.kind != "drive" or step.origin >= depots:
            continue
        if signs_on and number == 1 and active[0].activity.kind == "sign_on":
            continue
        waits = takewhile(lambda before: before.activity.kind == "wait", reversed(active[:number]))
        yield step, sum(wait.seconds for wait in waits)
