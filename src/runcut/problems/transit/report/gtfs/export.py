"""The files that publish a legal plan: gtfs.zip, which is the feed with the plan's blocks, and TODS to lay over it.

No two trips of a block overlap on any date, in the copy alone or with the deadheads of TODS added. Overlap is
measured as the canonical GTFS validator does, from a trip's first arrival to its last departure. Blocks that
the plan does not touch are copied as they are, with any overlap that they have.
"""

from runcut.instances.gtfs.calendar import Calendar
from runcut.instances.gtfs.feed import Feed
from runcut.instances.gtfs.patterns import read_patterns
from runcut.instances.gtfs.routes import read_routes
from runcut.instances.plan import Block, Duty, Plan
from runcut.problems.transit.model.problem import BusProblem
from runcut.problems.transit.report.gtfs.block_ids import BlockIds
from runcut.problems.transit.report.gtfs.copy import FeedCopy
from runcut.problems.transit.report.gtfs.packing import pack
from runcut.problems.transit.report.gtfs.services import Services
from runcut.problems.transit.report.gtfs.standing import shortened
from runcut.problems.transit.report.gtfs.tods import tods_files, tods_lines


def feed_files(problem: BusProblem, plan: Plan, notes: list[str]) -> dict[str, bytes]:
    """The content of gtfs.zip and of the TODS files, by their paths in the results folder.

    The `problem` must have been read from a feed, and the `plan` must be legal and have blocks. Changes to the feed
    other than its blocks are added to `notes`.
    """
    timetable, source = problem.timetable, problem.timetable._feed
    assert source is not None
    assert timetable.date is not None
    feed = Feed(source.path)
    patterns, others = read_patterns(feed, read_routes(feed, source.selection))
    calendar = Calendar(feed)
    days: list[Block | Duty] = [*plan.blocks, *plan.duties]
    earliest = min(day.activities[0].start for day in days)
    services = Services(feed, calendar, patterns, timetable.date, earliest)

    copy = FeedCopy(feed, patterns, timetable)
    ids = BlockIds(feed, calendar, services, problem, plan, copy.listed_trips())
    copy.set_blocks({trip: ids.of[block.id] for block in plan.blocks for trip in block.trips})
    running = calendar.services(timetable.date.toordinal())
    copy.drop_parted_links(plan.blocks, {pattern.id for pattern in others if pattern.service in running})
    # The public feed changes no more than its own blocks need. TODS makes the room for its deadheads itself.
    between_trips = shortened(plan.blocks, source.standing, kinds=("trip",))
    copy.set_standing(between_trips)
    by_deadheads = shortened(plan.blocks, {**source.standing, **between_trips}, kinds=("trip", "deadhead"))

    tods = tods_files(tods_lines(feed, services, problem, plan, ids, by_deadheads))
    files = {"gtfs.zip": pack(feed, copy.changed()), **tods}
    notes += [*ids.notes, *copy.notes]
    return files
