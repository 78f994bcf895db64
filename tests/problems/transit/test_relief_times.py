"""A driver who takes over at a stop on the way is told when the bus arrives there, and when it leaves."""

import re

import pytest

import runcut
from runcut.results.assembly import report_of
from tests.instances.feeds import FREQUENCIES, TIMES, TRIPS, write_feed
from tests.report.samples import rows_of, solve, write


@pytest.mark.parametrize(("frequencies", "hour"), [(None, 10), (FREQUENCIES + "out,9:00,9:30,3600\n", 11)])
def test_the_wait_at_a_relief_stop_is_not_shown_as_driving(tmp_path, frequencies, hour):
    times = TIMES + "out,8:00,8:00,007,1\nout,10:00,10:07,M,2\nout,12:00,12:00,B,3\n"
    feed = write_feed(
        tmp_path / "feed", trips=TRIPS + "R,week,out,,\n", stop_times=times, frequencies=frequencies
    )
    crew = {"mid_trip_reliefs": ["M"], "duty_types": [{"max_duration_minutes": 200}]}
    problem = runcut.load({"problem": "duties", "instance": {"path": feed}, "crew": crew})
    plan = solve(problem)
    sheet = list(report_of(problem, plan).sheets())[1]
    rows = [re.findall("<td>(.*?)</td>", row)[:3] for row in sheet.rows.splitlines()]
    drive = rows.index([f"{hour}:07", f"{hour + 2}:00", "Route R"])
    assert rows[drive - 1] == [f"{hour}:00", f"{hour}:07", "Stay with the bus"]

    write(problem, plan, tmp_path / "out")
    table = tmp_path / "out" / "duties.csv"
    assert [(row["start"], row["departs"]) for row in rows_of(table) if row["departs"]] == [
        (f"{hour}:00", f"{hour}:07")
    ]
    assert runcut.check(problem, tmp_path / "out" / "plan.xlsx").ok
