"""How a run went. It holds run times, so it is kept in run.json, and plan.json stays repeatable."""

import dataclasses
from contextlib import suppress
from pathlib import Path
from typing import Any

from pydantic import ConfigDict, TypeAdapter

from runcut.instances.inputs import read_record
from runcut.instances.plan import Plan
from runcut.instances.stats import Moment, SearchStats
from runcut.report.folder import digest


def record_of(plan: Plan) -> dict[str, Any]:
    return {
        "plan": _fingerprint(plan),
        "history": [moment._asdict() for moment in plan._history],
        "search": plan.search and dataclasses.asdict(plan.search),
    }


def recall(plan: Plan, folder: Path) -> Plan:
    """Gives a saved plan its history and its operators' statistics, if the folder's record is of this plan."""
    record = read_record(folder)
    if record and record["plan"] == _fingerprint(plan):
        with suppress(ValueError):
            kind = tuple[tuple[Moment, ...], SearchStats | None]
            adapter: TypeAdapter[Any] = TypeAdapter(kind, config=ConfigDict(allow_inf_nan=False))
            plan._history, plan._search = adapter.validate_python(
                (record.get("history"), record.get("search"))
            )
    return plan


def _fingerprint(plan: Plan) -> str:
    return digest(plan.model_dump_json().encode())
