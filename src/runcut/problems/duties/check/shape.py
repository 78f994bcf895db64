"""A duty as pieces of work and the gaps between them."""

from collections.abc import Sequence
from dataclasses import dataclass

from runcut.instances.plan import DutyActivity
from runcut.problems.blocks.check.reading import Step

Work = Step[DutyActivity]

WITH_BUS = frozenset({"drive", "attend", "break"})
IN_PLACE = frozenset({"attend", "break", "wait", "sign_on", "sign_off"})


def is_bus_work(step: Work) -> bool:
    """An instant beside a bus is no work, or it would count as a piece and excuse a second walk."""
    work = step.activity
    return work.kind == "drive" or (work.kind in WITH_BUS and work.block is not None and step.seconds > 0)


def breaks_in(steps: Sequence[Work], mark: str | None = None) -> list[Work]:
    """The breaks with this mark, or all of them."""
    return [step for step in steps if step.activity.kind == "break" and mark in (None, step.activity.mark)]


def is_marked_break(step: Work) -> bool:
    return step.activity.kind == "break" and step.activity.mark in ("long", "split")


@dataclass(frozen=True, slots=True)
class Shape:
    """`gaps[n]` follows `pieces[n]`, and is empty if the driver steps straight to another bus.

    `active` is all the steps but the standby at either end.
    """

    steps: Sequence[Work]
    active: Sequence[Work]
    pieces: Sequence[Sequence[Work]]
    gaps: Sequence[Sequence[Work]]

    @classmethod
    def of(cls, steps: Sequence[Work]) -> "Shape":
        pieces: list[list[Work]] = []
        gaps: list[list[Work]] = []
        since: list[Work] = []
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
