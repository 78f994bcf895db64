"""The tables of a school problem, and the headers of their columns.

One school with no bell has fewer fields than a district, and lists its other columns as unused.
"""

from dataclasses import dataclass, replace

from runcut.instances.tables.book import TableSpec
from runcut.instances.tables.cells import Sheet
from runcut.instances.tables.features import FLEET_SHEET, PLACES_HEADER
from runcut.instances.tables.sites import POINT, site_fields
from runcut.instances.tables.table import Field, Table
from runcut.instances.tables.travel import DISTANCE
from runcut.instances.tables.unsupported import refuse_columns, sheets_like
from runcut.problems.school.read.features import STOP_FEATURES, STOP_TYPES, STUDENT_FEATURES


@dataclass(frozen=True)
class _KnownByColumns(TableSpec):
    """A table that a word in its name does not show: a sheet called "bus routes" lists no buses.

    `title` is a pattern for the sheet's whole name, and `header` for one of its columns.
    """

    title: str = ""
    header: str = ""

    def is_title_of(self, sheet: Sheet) -> bool:
        return bool(sheets_like([sheet], self.title, self.header)) and not sheet.ignores(sheet.name)


def _review_stop_columns(table: Table) -> None:
    refuse_columns(table, STOP_FEATURES)
    refuse_columns(table, STOP_TYPES, only=table["type"])
    table.keep_mark("school")


def _point_of(owner: str, *others: str) -> list[Field]:
    """The coordinates of something that a row names, as in "school lat". `others` may stand for the `owner`."""
    return [
        Field(*(f"{prefix} {name}" for prefix in (owner, *others) for name in own.names), numeric=True)
        for own in POINT
    ]


STUDENTS = TableSpec(
    "students student pupils children homes",
    (*site_fields("student", "pupil", "pupil id"), Field("stops", "allowed stops", "stop", "stop id")),
    ("student", "studentid", "pupil", "pupilid"),
    review_unused=lambda table: refuse_columns(table, STUDENT_FEATURES),
)
STOPS = TableSpec(
    "stops stop places locations",
    (*site_fields("stop"), Field("type", "kind")),
    ("stop", "stopid", "type"),
    review_unused=_review_stop_columns,
)
SCHOOL = TableSpec("school", site_fields("school"))
WALKS = TableSpec(
    "walks walk walking",
    (
        Field("student", "student id", "from"),
        Field("stop", "stop id", "to"),
        Field(*DISTANCE.names, "walk", numeric=True),
    ),
)

_ADDRESS = Field("address", "street address", "home address", "location")
_WHICH_SCHOOL = Field(
    "school",
    "school id",
    "school code",
    "school name",
    "assigned school",
    "attending school",
    "campus",
    "building",
)
_BELL = ("bell", "bell time", "am bell", "morning bell", "start time", "start", "starts")
_DISMISSAL = ("dismissal", "dismissal time", "pm bell", "afternoon bell", "end time", "end", "ends")
# A row of students or stops may describe its school, in place of a table of schools.
_SCHOOL_COLUMNS = (
    _WHICH_SCHOOL,
    *_point_of("school"),
    Field("school address"),
    *(
        Field(
            *(f"{prefix}{name}" for prefix in ("", "school ", "current school ") for name in names),
            clock=True,
        )
        for names in (_BELL, _DISMISSAL)
    ),
)
_WALK_LIMITS = [
    f"{most} {walk}{distance}"
    for most in ("max", "maximum", "longest")
    for walk in ("walk", "walking")
    for distance in ("", " distance")
]
_HEADCOUNTS = [
    form.format(who)
    for who in ("students", "pupils", "children", "riders", "passengers")
    for form in ("{}", "number of {}", "no of {}", "num {}")
]

DISTRICT_STUDENTS = replace(
    STUDENTS,
    fields=(
        *STUDENTS.fields,
        *_SCHOOL_COLUMNS,
        _ADDRESS,
        Field("street number", "house number"),
        Field("street", "street name"),
        Field(*_WALK_LIMITS, "walk limit", numeric=True),
        Field("door", "door to door", "door pickup", "home pickup", "pickup type", "pickup"),
        Field("wheelchair", "wheel chair", "wc", "needs wheelchair"),
    ),
)
DISTRICT_STOPS = replace(
    STOPS,
    fields=(
        *STOPS.fields,
        *_SCHOOL_COLUMNS,
        _ADDRESS,
        Field(*_HEADCOUNTS, "student count", "count", "headcount", "demand", numeric=True),
        Field("wheelchairs", numeric=True),
    ),
)
SCHOOLS = _KnownByColumns(
    "schools",
    (*site_fields("school"), Field(*_BELL, clock=True), Field(*_DISMISSAL, clock=True), _ADDRESS),
    title=r"(\w+ )?schools( (list|\d+))?",
)
YARDS = _KnownByColumns(
    "yards depots garages",
    (*site_fields("yard", "depot", "depot id", "garage"), _ADDRESS),
    title=r"(bus )?(depot|garage|yard)s?",
    header=PLACES_HEADER,
)
BUSES = _KnownByColumns(
    "buses fleet vehicles",
    (
        Field("name", "type", "bus type", "vehicle type"),
        Field("id", "bus id", "bus", "bus number", "vehicle id", "vehicle"),
        Field("capacity", "seats", "bus capacity", numeric=True),
        Field("wheelchairs", "wheelchair places", "wheelchair capacity", "wheelchair", numeric=True),
        Field("count", "number of buses", "buses", "quantity", numeric=True),
        Field("fixed cost", "cost", numeric=True),
        Field("yard", "bus yard", "yard id", "depot", "garage"),
        *_point_of("yard", "depot", "garage", "bus"),
        Field("yard address", "bus yard address", "depot address"),
    ),
    title=FLEET_SHEET[0],
    header=FLEET_SHEET[1],
)
