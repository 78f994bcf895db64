"""The base class of a plan and of each of its parts."""

from pydantic import BaseModel, ConfigDict


class Part(BaseModel):
    """A frozen record of `plan.json`. An id that the file writes as a number is read as text."""

    model_config = ConfigDict(
        frozen=True,
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        validate_by_name=True,
        serialize_by_alias=True,
    )


def is_null(value: object) -> bool:
    """For a field's `exclude_if`: the key is then left out of the file, where it would be written as `null`."""
    return value is None
