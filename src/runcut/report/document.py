"""Lays out report.html: the verdict and key figures, then breaches, warnings, unserved work, charts, postings
and sheets.
"""

import re
from collections.abc import Sequence
from typing import Any

from runcut.report.interface import Report
from runcut.report.page import Chart, page
from runcut.report.search_charts import search_charts
from runcut.report.summary import key_figures
from runcut.report.words import held_fixed, outcome, percent

_NUMBER_AND_DETAIL = re.compile(r"([\d,.]+)(?: \((.*)\))?")


def all_charts(report: Report[Any], paged: bool) -> list[Chart]:
    """The problem's charts, and then the search's. With `paged`, a chart of many rows comes in panels."""
    return [*report.charts(paged), *search_charts(report.plan)]


def document(report: Report[Any], breaches: Sequence[str]) -> str:
    """The page's HTML. A plan with `breaches` of the rules is shown with them, and with no gap."""
    plan, day = report.plan, report.day()
    tiles, facts = [], {}
    for figure in key_figures(report):
        if not figure.on_page:
            continue
        if parts := _NUMBER_AND_DETAIL.fullmatch(figure.value):
            tiles.append((figure.name, parts[1], parts[2]))
        else:
            facts[figure.name] = figure.value
    if plan.gap is not None and plan.lower_bound is not None and not breaches:
        scope = held_fixed(plan, " for these {}")
        tiles.insert(1, ("Gap", percent(plan.gap), f"lower bound {plan.lower_bound:,.2f}{scope}"))
    took = "" if plan.seconds is None else f" in {plan.seconds:,.1f} s"
    return page(
        "report.html",
        report.wording.title,
        " · ".join(filter(None, [day, f"Planned with runcut{took}"])),
        all_charts(report, paged=True),
        day=day,
        outcome=outcome(plan, report.wording, breaches),
        tiles=tiles,
        facts=facts,
        breaches=breaches,
        warnings=plan.warnings,
        unserved=plan.unserved,
        comparisons=list(report.comparisons()),
        postings=list(report.postings()),
        sheets=list(report.sheets()),
    )
