"""The config key `report_units`, which every problem has. It bears on no plan, and so on no study's journal."""

from typing import Annotated, Literal, get_args

from pydantic import Field

from runcut.instances.errors import InputError

Units = Literal["km", "miles"]
ReportUnits = Annotated[
    Units, Field(description="Of distances in the summary, report and tables. `plan.json` stays in km.")
]


def require_units(units: object) -> None:
    """Refuses any other value of a problem's `report_units`."""
    if units not in get_args(Units):
        raise InputError(f"report_units: should be 'km' or 'miles' (found {units!r})")
