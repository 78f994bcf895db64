"""Which table is which. They are told by their columns, so a planner may save one under any name."""

from collections.abc import Sequence
from pathlib import Path

from runcut.instances.errors import InputError
from runcut.instances.inputs import is_among
from runcut.instances.notes import Notes
from runcut.instances.tables.cells import Sheet
from runcut.instances.tables.sheets import read_sheets
from runcut.problems.common.edits.lines import columns_of

_WANTED = {
    "trip": "blocks.csv or duties.csv, with the columns trip and block or duty",
    "student": "routes.csv, with the columns route, stop and student",
    "customer": "routes.csv, with the columns route and customer",
}


def find_sheets(path: Path, work: str, inputs: Sequence[Path] = ()) -> dict[str, Sheet]:
    """By their usual names. `work` is the column of what is served.

    Beside a CSV file the others are looked for, but not among the problem's `inputs`.
    """
    sheets = read_sheets(path, Notes())
    found: dict[str, Sheet] = {}
    for sheet in sheets:
        if (name := _role(sheet, work)) and found.setdefault(name, sheet) is not sheet:
            raise InputError(
                f"{path}: sheets {found[name].name!r} and {sheet.name!r} both hold {name}; keep one"
            )
    if found and work == "trip" and sheets[0].delimiter:
        for name in ("blocks", "duties", "cars"):
            other = path.with_name(f"{name}.csv")
            if name not in found and other.is_file() and not is_among(other, inputs):
                found.update(
                    (name, each) for each in read_sheets(other, Notes()) if _role(each, work) == name
                )
    if not found.keys() - {"cars"}:
        raise InputError(
            f"{path}: not a plan for this problem; give plan.json, plan.xlsx, or {_WANTED[work]}"
        )
    return found


def _role(sheet: Sheet, work: str) -> str | None:
    columns = set(columns_of(sheet))
    if work != "trip":
        needed = {"route", work, *(["stop"] if work == "student" else [])}
        return "routes" if needed <= columns and "towards" not in columns else None
    roles = {"duties": {"duty", "trip"}, "blocks": {"block", "trip"}, "cars": {"car", "start"}}
    return next((name for name, needed in roles.items() if needed <= columns), None)
