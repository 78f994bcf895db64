"""Ready-made agreements, as keys of the `crew` section. They are examples, not law.

A config may name a preset, so a released one never changes. Each has a type that takes any one piece of work, so
that short work is left with no driver only by the user's own limits.
"""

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

_OVERTIME = [{"after_minutes": 480, "premium": 0.5}]
_US = {
    "min_break_minutes": 10,
    "max_without_break_minutes": 300,
    "max_vehicle_changes": 1,
    "sign_on_minutes": 15,
    "sign_off_minutes": 5,
    "pull_out_minutes": 10,
}
_US_FULL_TIME = {
    **_US,
    "max_pieces": 2,
    "min_piece_minutes": 60,
    "guaranteed_minutes": 480,
    "overtime": _OVERTIME,
}
_EU = {
    "min_break_minutes": 15,
    "max_without_break_minutes": 270,
    "max_vehicle_changes": 1,
    "sign_on_minutes": 10,
    "sign_off_minutes": 5,
    "pull_out_minutes": 5,
    "night_premium": {"start": "22:00", "end": "06:00", "premium": 0.25},
}
_EU_FULL_TIME = {
    **_EU,
    "max_effective_minutes": 570,
    "max_driving_minutes": 540,
    "max_pieces": 2,
    "min_piece_minutes": 60,
    "guaranteed_minutes": 420,
    "overtime": [{"after_minutes": 480, "premium": 0.25}],
}
_PLAIN = {
    "min_break_minutes": 15,
    "max_without_break_minutes": 300,
    "max_vehicle_changes": 1,
    "sign_on_minutes": 10,
    "sign_off_minutes": 5,
}
_PLAIN_FULL_TIME = {
    **_PLAIN,
    "max_pieces": 2,
    "min_piece_minutes": 60,
    "guaranteed_minutes": 420,
    "overtime": _OVERTIME,
}

# What `runcut init` writes out unless it is asked for a preset. No config can name it, so it may change.
STARTER: dict[str, Any] = {
    "breaks_between_trips": True,
    "duty_types": (
        {"name": "straight", "max_duration_minutes": 600, **_PLAIN_FULL_TIME, "max_gap_minutes": 75},
        {
            "name": "split",
            "max_duration_minutes": 750,
            **_PLAIN_FULL_TIME,
            "max_effective_minutes": 570,
            "split": {"min_minutes": 90},
            "spread_premium": [{"after_minutes": 540, "premium": 0.5}],
        },
        {"name": "short", "max_duration_minutes": 330, **_PLAIN, "max_pieces": 1, "guaranteed_minutes": 180},
    ),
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
    # In the style of a US transit contract: an eight-hour guarantee, time and a half, and a penalty on long spreads.
    "us": {
        "breaks_between_trips": True,
        "duty_types": (
            {
                "name": "straight",
                "max_duration_minutes": 600,
                **_US_FULL_TIME,
                "max_gap_minutes": 60,
                "min_percent": 60,
            },
            {
                "name": "split",
                "max_duration_minutes": 780,
                **_US_FULL_TIME,
                "max_effective_minutes": 600,
                "split": {"min_minutes": 60},
                "spread_premium": [{"after_minutes": 630, "premium": 0.5}],
            },
            {
                "name": "tripper",
                "max_duration_minutes": 330,
                **_US,
                "max_pieces": 1,
                "guaranteed_minutes": 120,
            },
        ),
    },
    # In the style of a European urban agreement: an unpaid meal in any duty of over six hours, and pay for nights.
    "eu": {
        "breaks_between_trips": True,
        "duty_types": (
            {
                "name": "straight",
                "max_duration_minutes": 600,
                **_EU_FULL_TIME,
                "long_breaks": {"min_minutes": 30, "max_minutes": 60, "min_count": 1, "max_count": 1},
                "max_portion_minutes": 330,
                "max_gap_minutes": 90,
            },
            {
                "name": "split",
                "max_duration_minutes": 780,
                **_EU_FULL_TIME,
                "split": {"min_minutes": 120},
                "max_portion_minutes": 330,
                "max_percent": 30,
            },
            {
                "name": "short",
                "max_duration_minutes": 360,
                **_EU,
                "max_pieces": 1,
                "guaranteed_minutes": 180,
            },
        ),
    },
}
