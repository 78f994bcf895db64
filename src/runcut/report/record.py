"""The record of how a run went: its history and its operators' statistics.

It holds run times, so it is kept in run.json, and plan.json stays the same from run to run.
"""

import dataclasses
import re
from contextlib import suppress
from pathlib import Path
from typing import Any

from pydantic import ConfigDict, TypeAdapter

from runcut.instances.io.inputs import read_record
from runcut.instances.plan import Plan
from runcut.instances.plan.stats import Moment, SearchStats
from runcut.report.keeping import digest

# All that `Plan.save` adds to a plan's compact JSON: line breaks, indentation and a space after each key.
_LAYOUT = re.compile(rb'\n *| (?<=\w": )')


def record_of(plan: Plan) -> dict[str, Any]:
    """What run.json says of a run, with a digest of its plan by which `recall` knows it."""
    return {
        "plan": _fingerprint(plan),
        "proving": plan._proving,
        "history": [moment._asdict() for moment in plan._history],
        "search": plan.search and dataclasses.asdict(plan.search),
    }


def recall(plan: Plan, folder: Path) -> Plan:
    """Gives a saved plan its history and its operators' statistics, if the folder's record is of this plan."""
    record = read_record(folder)
    if record and record["plan"] == _fingerprint(plan):
        plan._proving = record.get("proving") is True
        with suppress(ValueError):
            kind = tuple[tuple[Moment, ...], SearchStats | None]
            adapter: TypeAdapter[Any] = TypeAdapter(kind, config=ConfigDict(allow_inf_nan=False))
            plan._history, plan._search = adapter.validate_python(
                (record.get("history"), record.get("search"))
            )
    return plan


def is_as_solved(saved: bytes, folder: Path) -> bool:
    """Whether the text of a plan is just as the last run into the folder left it.

    The text is compared, and not the plan that is read from it, as reading drops any key that a planner has added.
    `report` makes a record for an edited plan too, but such a record has no history and no search.
    """
    record = read_record(folder)
    is_of_a_run = bool(record.get("history") or record.get("search"))
    return is_of_a_run and record["plan"] == digest(_LAYOUT.sub(b"", saved))


def _fingerprint(plan: Plan) -> str:
    return digest(plan.model_dump_json().encode())
