"""Ready-made agreements, as keys of the `crew` section."""

from typing import Any

_PIECES = {
    "min_piece_minutes": 30,
    "max_piece_minutes": 300,
    "min_break_minutes": 45,
    "max_without_break_minutes": None,
}
_TWO_PIECES = {**_PIECES, "min_pieces": 2, "max_pieces": 2, "max_effective_minutes": 540}
_STRAIGHT = {
    **_TWO_PIECES,
    "max_duration_minutes": 585,
    "long_breaks": {"min_minutes": 45, "min_count": 1, "max_count": 1},
}

PRESETS: dict[str, dict[str, Any]] = {
    # The types on which methods for integrated vehicle and crew scheduling are usually compared.
    "five_types": {
        "start_at_depot": False,
        "change_bus_only_in_break": True,
        "duty_types": (
            {"name": "tripper", **_PIECES, "max_pieces": 1, "max_duration_minutes": 585},
            {"name": "early", **_STRAIGHT, "latest_end": "16:30"},
            {"name": "day", **_STRAIGHT, "earliest_start": "08:00", "latest_end": "18:14"},
            {"name": "late", **_STRAIGHT, "earliest_start": "13:15"},
            {
                "name": "split",
                **_TWO_PIECES,
                "max_duration_minutes": 720,
                "split": {"min_minutes": 90},
                "latest_end": "19:30",
            },
        ),
    },
}
