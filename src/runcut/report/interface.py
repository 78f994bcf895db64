"""What a problem's `report` part supplies. To add a figure, table, chart or sheet, change only that part.

The part has a subclass of `Report`, with the content that is peculiar to the problem. The machinery adds
what all plans have: the status, cost and bound, the unserved work, the warnings and the charts of the search.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import ClassVar, Generic, NamedTuple, TypeVar

from runcut.instances.config.units import Units
from runcut.instances.plan import Plan
from runcut.report.distances import with_miles
from runcut.report.geojson import Feature
from runcut.report.listings import Listing
from runcut.report.page import Chart
from runcut.report.sheets import Sheet
from runcut.report.table import Table, Tables
from runcut.report.ways import Ways
from runcut.report.words import Wording

P = TypeVar("P", contravariant=True)  # The report on a class of problem also serves its subclasses.


class KeyFigure(NamedTuple):
    """A line of the summary. On the page, a value such as "12" or "12 (340 km)" becomes a tile.

    Attributes:
        on_page: False for a figure that one of the page's charts or headings gives already.
    """

    name: str
    value: str
    on_page: bool = True


@dataclass(frozen=True, slots=True)
class Export:
    """Files for other systems to read. They are written only for a legal plan.

    Attributes:
        name: What a note calls the whole, as in "NAME is not written".
        contents: What a note calls the files, as in "CONTENTS are not written".
        main_file: The file that the others depend on. If it is one of the run's inputs, none is written.
        make: Returns each file's content by its path in the folder, and appends any remarks to its argument.
    """

    name: str
    contents: str
    main_file: str
    make: Callable[[list[str]], Mapping[str, bytes]]


class Report(ABC, Generic[P]):
    """One plan of one problem, as its readers see it.

    The plan may be edited and illegal, so no method may count on its ids being the problem's. What the problem
    does not know is left blank.
    """

    wording: ClassVar[Wording]

    def __init__(self, problem: P, plan: Plan) -> None:
        self.problem, self.plan = problem, plan

    @abstractmethod
    def key_figures(self) -> Iterable[KeyFigure]:
        """The summary's lines between the bound and the run time."""

    @abstractmethod
    def make_tables(self) -> Iterable[Table]:
        """Each becomes a CSV file, a sheet of the workbook and a data frame, in this order."""

    @abstractmethod
    def charts(self, paged: bool) -> Iterable[Chart]:
        """The page's charts and map, from the top. With `paged`, a chart of many rows comes in several panels."""

    @abstractmethod
    def sheets(self) -> Iterable[Sheet]:
        """The pages to print and hand out, such as one for each driver."""

    @staticmethod
    @abstractmethod
    def sweep_counts(plan: Plan) -> dict[str, int]:
        """How many of each resource a plan uses, such as buses, by the name of its column in a sweep's table."""

    @cached_property
    def tables(self) -> Tables:
        """Those of `make_tables` by name, made once, so that charts and sheets can draw on their rows."""
        tables = map(with_miles, self.make_tables()) if self.units == "miles" else self.make_tables()
        return {table.name: table for table in tables}

    @property
    def units(self) -> Units:
        """What its readers measure distances in. A problem without `report_units` has no kilometres to convert."""
        return getattr(self.problem, "report_units", "km")

    def comparisons(self) -> Iterable[Listing]:
        """Small tables that stand under the key figures."""
        return ()

    def postings(self) -> Iterable[Listing]:
        """Tables of the whole plan to print and put up, such as a run guide. They follow the charts."""
        return ()

    def features(self) -> Mapping[str, Sequence[Feature]]:
        """Layers for a GIS, each of which becomes NAME.geojson. There are none unless places are in degrees."""
        return {}

    @cached_property
    def ways(self) -> Ways:
        """The lines between places, for the map and the `features`. They follow a problem's `roads` if it has any."""
        return Ways(getattr(self.problem, "roads", None))

    def exports(self) -> Iterable[Export]:
        """Any further files."""
        return ()

    def day(self) -> str:
        """The date that heads the page and each sheet; blank if the problem has none."""
        return ""

    @staticmethod
    def further_inputs(problem: P) -> Iterable[Path]:
        """Files that the problem rests on even if it was not loaded from a config. No result may replace them."""
        return ()

    @staticmethod
    def may_replace_its_input_plan(problem: P) -> bool:
        """Whether the problem was given a plan as its input, which the run's own plan.json may then succeed."""
        return False
