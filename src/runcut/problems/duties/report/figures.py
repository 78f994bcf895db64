"""The key figures of duties and staff cars."""

from collections.abc import Iterator, Sequence

from runcut.instances.plan import Plan
from runcut.problems.duties.check.pay import Pay
from runcut.report.interface import KeyFigure
from runcut.report.words import tally


def duty_figures(plan: Plan, pays: Sequence[Pay] = ()) -> Iterator[KeyFigure]:
    """The duties with their hours, types, depots and `pays`, and any staff cars.

    Duties with no activities are only counted.
    """
    activities = [activity for duty in plan.duties for activity in duty.activities]
    if activities:
        on_duty = sum(each.end - each.start for each in activities if each.mark != "split")
        on_trips = sum(
            each.end - each.start for each in activities if each.kind == "drive" and each.trip is not None
        )
        share = f", {on_trips / on_duty:.0%} of them on trips" if on_duty else ""
        yield KeyFigure("Duties", f"{len(plan.duties):,} ({on_duty / 3600:,.1f} hours on duty{share})")
        yield KeyFigure("Duty types", tally(duty.type for duty in plan.duties))
        if len({duty.depot for duty in plan.duties}) > 1:
            yield KeyFigure("Based at", tally(duty.depot for duty in plan.duties))
        if platform := sum(pay.platform for pay in pays) / 3600:
            paid = sum(pay.paid + pay.premium for pay in pays) / 3600
            hours = f"{paid:,.1f} hours paid, {platform:,.1f} platform"
            yield KeyFigure("Pay-to-platform", f"{paid / platform:.3f} ({hours})")
    elif plan.duties:
        yield KeyFigure("Duties", f"{len(plan.duties):,}")
    if plan.cars:
        yield KeyFigure(
            "Staff cars", f"{len(plan.cars):,} ({sum(len(car.legs) for car in plan.cars):,} legs)"
        )
