"""The report on an integrated plan, which is that on duties with the saving over a sequential plan."""

from collections.abc import Iterator

from runcut.instances.plan import Plan, Sequential
from runcut.problems.duties.report import DutiesReport
from runcut.report.charts import comparison
from runcut.report.interface import KeyFigure
from runcut.report.page import Chart
from runcut.report.words import counted

_LEAST_SAVING = 0.005  # Any less would be printed as 0.00.


class IntegratedReport(DutiesReport):
    """A plan that records no sequential one, as an edited plan does not, is shown with no saving."""

    wording = DutiesReport.wording._replace(
        title="Bus blocks and driver duties",
        cost="The cost counts the buses, their empty running, the drivers and their paid hours.",
    )

    def key_figures(self) -> Iterator[KeyFigure]:
        yield from super().key_figures()
        if self.plan.sequential and self.plan.cost is not None:
            yield from _saving_figures(self.plan, self.plan.cost, self.plan.sequential)

    def charts(self, paged: bool) -> Iterator[Chart]:
        if self.plan.sequential and self.plan.cost is not None:
            yield _saving_chart(self.plan, self.plan.cost, self.plan.sequential)
        yield from super().charts(paged)


def _saving_figures(plan: Plan, cost: float, before: Sequential) -> Iterator[KeyFigure]:
    sequential = f"{before.cost:,.2f} with {before.buses:,} buses and {before.duties:,} duties"
    yield KeyFigure("Sequential", sequential, on_page=False)
    saving = before.cost - cost
    share = f" ({saving / before.cost:.2%})" if before.cost else ""
    buses = _fewer(before.buses - len(plan.blocks), "bus", "buses")
    duties = _fewer(before.duties - len(plan.duties), "duty", "duties")
    yield KeyFigure("Saving", f"{saving:,.2f}{share}, {buses}, {duties}", on_page=False)


def _fewer(saved: int, one: str, many: str) -> str:
    if not saved:
        return f"as many {many}"
    return f"{counted(abs(saved), one, many)} {'fewer' if saved > 0 else 'more'}"


def _saving_chart(plan: Plan, cost: float, before: Sequential) -> Chart:
    note = "The usual, sequential way is to plan the buses first and their drivers afterwards."
    if before.cost - cost < _LEAST_SAVING:
        note += " This run found nothing cheaper than that."
    else:
        note += f" Planning both together saves {before.cost - cost:,.2f}, or {1 - cost / before.cost:.1%}."
    bars = {
        "Buses first": _bar(before.cost, before.buses, before.duties),
        "This plan": _bar(cost, len(plan.blocks), len(plan.duties)),
    }
    return Chart("saving", "Saving", note, {"": comparison(bars)})


def _bar(cost: float, buses: int, duties: int) -> tuple[float, str]:
    return cost, f"{counted(buses, 'bus', 'buses')}, {counted(duties, 'duty', 'duties')}: {cost:,.2f} "
