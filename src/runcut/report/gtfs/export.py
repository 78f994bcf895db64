"""The files that publish a legal plan: gtfs.zip, which is the feed with the plan's blocks, and TODS to lay over it."""

from runcut.instances.gtfs.feed import Feed
from runcut.instances.gtfs.patterns import read_patterns
from runcut.instances.gtfs.routes import read_routes
from runcut.instances.plan import Plan
from runcut.instances.problems import BusProblem
from runcut.report.gtfs.copy import FeedCopy
from runcut.report.gtfs.packing import pack
from runcut.report.gtfs.tods import tods_files


def feed_files(problem: BusProblem, plan: Plan, notes: list[str]) -> dict[str, bytes]:
    """By their paths in the results folder. Changes to the feed other than its blocks are added to `notes`."""
    source = problem.timetable._feed
    assert source is not None
    feed = Feed(source.path)
    patterns = read_patterns(feed, read_routes(feed, source.selection))[0]
    copy = FeedCopy(feed, patterns, problem.timetable, plan)
    tods = tods_files(feed, patterns, problem, plan, copy.block_ids)
    notes += copy.notes
    return {"gtfs.zip": pack(feed, copy.changed), **{f"tods/{name}": data for name, data in tods.items()}}
