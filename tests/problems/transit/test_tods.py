import datetime
import shutil
import zipfile

import pytest

import runcut
from runcut.results.writing import results_folder, write_results
from tests.instances.feeds import CALENDAR, FILES, FREQUENCIES, STOPS, TIMES, TRIPS, extra, write_feed
from tests.problems.transit.tods_rules import read_feed, service_dates, validate
from tests.report.samples import CONFIGS, sample, solve, write

DEPOT = {"name": "Yard", "lat": 50.0, "lon": 8.1}


def load(feed, problem="duties", date="2025-01-06", depot=DEPOT, **keys):
    return runcut.load(
        {"problem": problem, "instance": {"path": str(feed), "date": date}, "depots": [depot], **keys}
    )


def export(tmp_path, files, **keys):
    problem = load(write_feed(tmp_path / "feed", **files), **keys)
    plan = solve(problem)
    write(problem, plan, tmp_path / "out")
    return plan, validate(tmp_path / "out")


def chains(plan):
    return sorted(block.trips for block in plan.blocks)


def test_the_copy_reads_back_as_the_same_trips_in_the_new_blocks(tmp_path):
    problem, plan = sample("duties")
    write(problem, plan, tmp_path)
    feed = validate(tmp_path)
    driven = [event["trip_id"] for event in feed["run_events"] if event["event_type"] == "drive"]
    assert sorted(driven) == sorted(trip.id for trip in problem.timetable.trips)
    again = runcut.load(
        CONFIGS / "duties.yaml", {"instance.path": str(tmp_path / "gtfs.zip"), "blocks": "agency"}
    )
    blocks = {}
    for old, new in zip(problem.timetable.trips, again.timetable.trips, strict=True):
        assert (old.id, old.origin, old.destination, old.start, old.end, old.km) == (
            (new.id, new.origin, new.destination, new.start, new.end, new.km)
        )
        blocks[new.block] = (*blocks.get(new.block, ()), new.id)
    assert sorted(blocks.values()) == chains(plan)
    assert runcut.check(again, plan).ok


def test_everything_else_in_the_feed_stays_as_it_was(tmp_path):
    files = extra(
        calendar="all,1,1,1,1,1,1,1,20250106,20250131\nsun,0,0,0,0,0,0,1,20250106,20250131\n",
        routes="Tram,0\n",
        trips="R,all,daily,01,\nR,sun,sunday,1,\nTram,week,tram,2,\n",
        stop_times="".join(
            f"{t},8:10:00,8:10:00,M,1\n{t},8:20:00,8:20:00,B,2\n" for t in ("daily", "sunday", "tram")
        ),
    )
    source = shutil.make_archive(
        tmp_path / "in", "zip", write_feed(tmp_path / "a" / "b", notes="x\r\n", **files).parent
    )
    problem = load(source)
    write(problem, solve(problem), tmp_path / "out")
    feed = validate(tmp_path / "out")
    with zipfile.ZipFile(tmp_path / "out" / "gtfs.zip") as copy:
        same = {name: copy.read(name).decode() for name in copy.namelist() if name != "trips.txt"}
    assert same == {
        f"{name}.txt": text for name, text in {**FILES, **files, "notes": "x\r\n"}.items() if name != "trips"
    }
    blocks = {row["trip_id"]: row["block_id"] for row in feed["trips"]}
    assert (blocks["sunday"], blocks["tram"]) == ("1", "2")
    assert {blocks["out"], blocks["daily"]} == {"20250106-1", "20250106-2"}
    dates = service_dates(feed)
    assert dates["runcut-20250106"] == dates["week"]


def test_an_agencys_own_blocks_keep_their_ids(tmp_path):
    _, feed = export(tmp_path, {}, blocks="agency")
    assert {row["block_id"] for row in feed["trips"]} == {"01"}


def test_unserved_trips_lose_their_block(tmp_path):
    problem, plan = sample("short")
    write(problem, plan, tmp_path)
    blocks = {row["trip_id"]: row["block_id"] for row in validate(tmp_path)["trips"]}
    assert {trip.id for trip in problem.timetable.trips if not blocks[trip.id]} == {
        u.id for u in plan.unserved
    }


def test_each_departure_of_a_frequency_becomes_a_trip(tmp_path):
    files = extra(
        calendar="sun,0,0,0,0,0,0,1,20250106,20250131\n",
        trips="R,sun,other,,\n",
        stop_times="other,8:00:00,8:00:00,M,1\nother,8:20:00,8:20:00,B,2\n",
    )
    files["frequencies"] = FREQUENCIES + "out,00:00:00,00:40:00,1200\nother,06:00:00,07:00:00,600\n"
    files["transfers"] = (
        "from_stop_id,to_stop_id,transfer_type,from_trip_id,to_trip_id\nB,B,1,out,back\nM,M,0,,\n"
    )
    files["translations"] = (
        "table_name,field_name,language,translation,record_id\ntrips,trip_headsign,de,Hin,out\n"
    )
    _, feed = export(tmp_path, files)
    names = ["out@0", "out@1200"]
    assert [row["trip_id"] for row in feed["frequencies"]] == ["other"]
    assert [row["from_trip_id"] for row in feed["transfers"]] == [*names, ""]
    assert [row["record_id"] for row in feed["translations"]] == names
    calls = read_feed(tmp_path / "out" / "gtfs.zip")["stop_times"]
    times = [row["arrival_time"] for row in calls if row["trip_id"] in names]
    assert times == ["00:00:00", "", "00:30:00", "00:18:00", "", "00:50:00"]


@pytest.mark.parametrize(
    ("date", "eve", "leaves", "dates"),
    [("2025-03-29", "20250328", "23:49:00", 6), ("2025-03-30", "20250329", "22:49:00", 1)],
)
def test_a_pull_out_before_midnight_is_on_the_day_before(tmp_path, date, eve, leaves, dates):
    files = {
        "agency": "agency_id,agency_name,agency_url,agency_timezone\nA,Buses,https://example.org,Europe/Berlin\n",
        "calendar": CALENDAR + "week,1,1,1,1,1,1,1,20250325,20250331\n",
        "stop_times": FILES["stop_times"]
        .replace("07:58:00,08:00:00", "00:05:00,00:05:00")
        .replace("08:3", "00:3"),
    }
    plan, feed = export(tmp_path, files, date=date)
    assert plan.blocks[0].activities[0].start == -11 * 60
    event = next(event for event in feed["run_events"] if event["service_id"].endswith("-eve"))
    assert (event["event_type"], event["start_time"]) == ("deadhead", leaves)
    days = service_dates(feed)[event["service_id"]]
    assert datetime.date.fromisoformat(eve).toordinal() in days
    assert len(days) == dates


def test_a_relief_on_the_way_and_a_depot_named_as_a_stop(tmp_path):
    files = {
        "trips": TRIPS + "R,week,out,,\n",
        "stops": FILES["stops"] + "Yard,Elsewhere,51,9,\n",
        "stop_times": TIMES
        + "out,8:00:00,8:00:00,007,1\nout,10:00:00,10:00:00,M,2\nout,12:00:00,12:00:00,B,3\n",
    }
    _, feed = export(
        tmp_path, files, crew={"mid_trip_reliefs": ["M"], "duty_types": [{"max_duration_minutes": 200}]}
    )
    parts = [(e["start_mid_trip"], e["end_mid_trip"]) for e in feed["run_events"] if e["trip_id"] == "out"]
    assert parts == [("2", "1"), ("1", "2")]
    assert feed["run_events"][0]["start_location"] == "depot-Yard"


def test_a_feed_as_a_spreadsheet_saved_it_still_matches_itself(tmp_path):
    files = {
        "trips": "Trips\nroute_id;service_id;trip_id\nR;week;über\nR;week;back\n".encode("cp1252"),
        "stop_times": FILES["stop_times"].replace("out", "über").encode("cp1252"),
        "stops": STOPS + FILES["stops"].partition("\n")[2].replace("Mill", "=1+1"),
    }
    _, feed = export(tmp_path, files)
    assert feed["trips"][0] == {"route_id": "R", "service_id": "week", "trip_id": "über", "block_id": "1"}
    assert feed["stops"][1]["stop_name"] == "=1+1"


def test_a_copy_that_is_the_input_is_left_alone(tmp_path):
    plan, _ = export(tmp_path, {})
    problem = load(tmp_path / "out" / "gtfs.zip", blocks="agency")
    folder = results_folder(problem, tmp_path / "out")
    assert "report.html" in write_results(problem, plan, folder)
    assert "this run's input" in folder.notes[0]
    assert len(read_feed(tmp_path / "out" / "gtfs.zip")["trips"]) == 2
