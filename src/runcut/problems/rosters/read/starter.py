"""The commented config that `runcut init` writes for a table of duties or a feed, and the template's table."""

from runcut.instances.config.yaml_lines import key_lines
from runcut.instances.tables.source import are_tables
from runcut.problems.common.starter import path_line
from runcut.problems.common.table_starter import survey_for
from runcut.problems.common.templates import time_of_day
from runcut.problems.records import Rows, StarterRequest
from runcut.problems.rosters.model.rules import Rosters, RosterType
from runcut.problems.rosters.read.tables import read_duties
from runcut.problems.transit.model.duty_types import Tier
from runcut.problems.transit.read.starter import starter_lines as bus_starter_lines

_FULL_TIME = {
    "days_off_in_a_row": 2,
    "max_paid_minutes": 3000,
    "max_start_range_minutes": 240,
    "fixed_cost": 400,
    "guaranteed_minutes": 2400,
    "overtime": (Tier(after_minutes=2400, premium=0.5),),
}
_GUESS = Rosters(
    open_duty_premium=1,
    min_rest_minutes=600,
    types=(
        RosterType.model_validate({"name": "five_day", "min_days": 5, "max_days": 5, **_FULL_TIME}),
        RosterType.model_validate(
            {"name": "four_day", "min_days": 4, "max_days": 4, "max_percent": 25, **_FULL_TIME}
        ),
        RosterType(
            name="part_time", min_days=2, max_days=5, max_paid_minutes=1800, fixed_cost=150, max_percent=20
        ),
    ),
)


def starter_lines(request: StarterRequest) -> list[str]:
    """The lines of a config that solves as it stands."""
    if not are_tables(request.files):
        return _for_feed(request)
    files, keys = survey_for(request, lambda files: read_duties(files).warnings)
    return [
        f"# A runcut config for a week of {len(read_duties(files).duties):,} duties.",
        "problem: rosters",
        "",
        "instance:",
        "  format: table  # docs/rosters.md lists the columns.",
        path_line(request),
        *keys,
        "",
        *rules_lines(),
    ]


def _for_feed(request: StarterRequest) -> list[str]:
    """The config of `problem: duties`, with a week in place of its date."""
    lines = []
    for line in bus_starter_lines(request._replace(problem="duties")):
        if line.startswith("  date: "):
            date = line.split()[1]
            lines.append(
                f"  week: {date}  # The week of the feed's busiest day. For a whole sign-up, write instead:"
            )
            lines.append(f"  # period: {{start: {date}, end: LAST-DATE}}")
        elif not line.startswith("# blocks: which"):
            lines.append("problem: rosters" if line == "problem: duties" else line)
    return [*lines, "", *rules_lines()]


def rules_lines() -> list[str]:
    """The section `rosters`. The first type shows every key, and the others only those that they set."""

    def is_shown(section: object, key: str) -> bool:
        if not isinstance(section, RosterType):
            return key not in ("days_by", "day_change_cost")
        is_set = key in section.model_fields_set
        return is_set or section is _GUESS.types[0]

    return [
        "# GUESS: the pay and the kinds of weekly line. A limit of null does not apply.",
        "rosters:",
        *key_lines(_GUESS, "  ", is_shown),
    ]


def example_tables() -> dict[str, Rows]:
    """The rows of the one table, headings first."""
    duties = [
        ("mon-fri", "101", "straight", (5, 10), (13, 20), 490),
        ("mon-fri", "102", "straight", (5, 45), (13, 40), 475),
        ("mon-fri", "103", "split", (6, 20), (18, 5), 590),
        ("mon-fri", "104", "split", (6, 50), (18, 45), 605),
        ("mon-fri", "105", "straight", (12, 30), (20, 35), 485),
        ("mon-fri", "106", "straight", (14, 15), (22, 20), 485),
        ("mon-fri", "107", "straight", (16, 25), (24, 20), 475),
        ("saturday", "201", "straight", (6, 30), (14, 40), 490),
        ("saturday", "202", "straight", (8, 0), (17, 45), 585),
        ("saturday", "203", "straight", (14, 20), (22, 15), 475),
        ("sunday", "301", "straight", (7, 30), (15, 30), 480),
        ("sunday", "302", "straight", (13, 0), (21, 5), 485),
    ]
    rows = [
        (day, id, type, time_of_day(*start), time_of_day(*end), paid)
        for day, id, type, start, end, paid in duties
    ]
    return {"duties": [("day", "id", "type", "start", "end", "paid_minutes"), *rows]}
