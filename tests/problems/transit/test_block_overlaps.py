"""gtfs.zip has no overlapping trips in a block on any date, with or without TODS laid over it."""

import random
from types import SimpleNamespace

import pytest

import runcut
from runcut.problems.transit.report.gtfs.export import feed_files
from tests.instances.feeds import CALENDAR, FREQUENCIES, TIMES, TRIPS, write_feed
from tests.problems.transit.overlap_rules import end_rows, overlaps, tables_of, with_tods

SERVICES = CALENDAR + "".join(
    f"{name},{','.join(days)},20250101,20250131\n"
    for name, days in {"week": "1111100", "all": "1111111", "fri": "0000100", "sun": "0000001"}.items()
)
ROUTES = "route_id,route_type\nR,3\nS,3\nTram,0\n"
LINKS = "from_trip_id,to_trip_id,transfer_type\n"


def feed_of(*trips):
    """Each trip is its route, service, id and block, then its first stop and its last with two times for each."""
    rows, calls = TRIPS, TIMES
    for text in trips:
        route, service, name, block, *ends = text.split()
        rows += f"{route},{service},{name},{block.strip('-')},\n"
        for sequence, (stop, arrival, departure) in (("5", ends[:3]), ("10", ends[3:])):
            calls += f"{name},{arrival}:00,{departure}:00,{stop},{sequence}\n"
    return {"calendar": SERVICES, "routes": ROUTES, "trips": rows, "stop_times": calls}


def published(problem):
    plan, notes = runcut.solve(problem, iterations=0, workers=1), []
    files = feed_files(problem, plan, notes)
    copy = tables_of(files["gtfs.zip"])
    merged = with_tods(copy, files)
    assert overlaps(copy) == overlaps(merged) == []
    ends = end_rows(merged)
    for trip in problem.timetable.trips:  # What passengers go by has not changed.
        times = ends[trip.id][0]["departure_time"], ends[trip.id][1]["arrival_time"]
        assert [sum(int(n) * 60**k for k, n in enumerate(t.split(":")[::-1])) for t in times] == [
            trip.start,
            trip.end,
        ]
    blocks = {row["trip_id"]: row["block_id"] for row in merged["trips"]}
    assert len({blocks[trip] for block in plan.blocks for trip in block.trips}) == len(plan.blocks)
    return SimpleNamespace(plan=plan, copy=copy, merged=merged, blocks=blocks, notes=notes, files=files)


@pytest.fixture
def publish(tmp_path):
    def run(files, agency=False, **instance):
        config = {
            "instance": {"path": write_feed(tmp_path, **files), "date": "2025-01-06", **instance},
            "depots": [{"name": "Yard", "lat": 50.0, "lon": 8.1}],
            **({"problem": "duties", "blocks": "agency"} if agency else {"problem": "blocks"}),
        }
        return published(runcut.load(config))

    return run


def times(feed, trip):
    return [row[key][:5] for row in end_rows(feed)[trip] for key in ("arrival_time", "departure_time")]


def test_the_rule_counts_standing_time_and_shared_dates_only():
    def found(*trips):
        files = feed_of("R week a 1 M 08:00 08:00 B 08:30 08:35", *trips)
        lines = {name: [line.split(",") for line in text.splitlines()] for name, text in files.items()}
        feed = {
            name: [dict(zip(head, row, strict=True)) for row in rows] for name, (head, *rows) in lines.items()
        }
        return overlaps({**feed, "calendar_dates": []})

    assert found("R fri b 1 B 08:34 08:40 M 09:00 09:00") == [("a", "b")]
    assert found("R fri b 1 B 08:35 08:40 M 09:00 09:00", "R sun c 1 B 08:00 08:00 M 09:00 09:00") == []


def test_standing_time_gives_way_to_the_next_trip_and_in_tods_to_a_deadhead(publish):
    out = publish(feed_of("R week a x M 07:50 08:00 B 08:30 08:38", "R week b y B 08:34 08:40 M 09:10 09:20"))
    assert len(out.plan.blocks) == 1
    assert times(out.copy, "a") + times(out.copy, "b") == [
        "07:50",
        "08:00",
        "08:30",
        "08:34",
        "08:34",
        "08:40",
        "09:10",
        "09:20",
    ]
    assert times(out.merged, "a") + times(out.merged, "b") == [
        "08:00",
        "08:00",
        "08:30",
        "08:34",
        "08:34",
        "08:40",
        "09:10",
        "09:10",
    ]
    assert out.notes[0].endswith("on another trip: 1 ('a')")


def test_departures_of_a_frequency_stand_no_longer_than_their_bus_does(publish):
    files = feed_of("R week loop - M 07:50 08:00 M 08:25 08:35")
    out = publish({**files, "frequencies": FREQUENCIES + "loop,23:30:00,24:31:00,1800\n"})
    assert times(out.copy, "loop@86400") == ["23:55", "24:00", "24:25", "24:25"]


def test_clock_times_after_midnight_are_written_as_the_plan_has_them(publish):
    trips = (
        "R week day - M 06:00 06:00 B 06:30 06:30",
        "R week across - M 23:45 23:45 B 00:20 00:28",
        "R week night - B 00:25 00:30 M 01:00 01:00",
    )
    out = publish(feed_of(*trips))
    assert times(out.copy, "across") == ["23:45", "23:45", "24:20", "24:25"]
    assert times(out.copy, "night") == ["24:25", "24:30", "25:00", "25:00"]


@pytest.mark.parametrize("agency", [False, True])
def test_a_pull_out_before_midnight_joins_no_block_of_the_day_before(publish, agency):
    trips = "R week early 1 B 00:03 00:03 M 00:30 00:30", "R week late 1 M 23:20 23:20 B 23:55 23:55"
    out = publish(feed_of(*trips, "R sun other 1-eve M 23:00 23:00 B 24:10 24:10"), agency)
    eve = {row["block_id"] for row in out.merged["trips"] if row["service_id"].endswith("-eve")}
    assert eve == {"1-eve_"}
    assert out.blocks["early"] == "1"


def test_an_agencys_block_keeps_its_id_beside_trips_that_it_never_overlaps(publish):
    trips = (
        "R week a 7 M 08:00 08:00 B 08:30 08:30",
        "R fri extra 7 B 08:30 08:30 M 09:00 09:00",  # The pull-back does not run on Fridays.
        "R sun other 7 M 08:00 08:00 B 08:30 08:30",
        "R week bare - M 08:00 08:00 B 08:30 08:30",
    )
    out = publish(feed_of(*trips), agency=True)
    assert [out.blocks[trip] for trip in ("a", "extra", "other")] == ["7"] * 3


@pytest.mark.parametrize("route", ["S", "Tram"])
def test_an_agencys_block_is_renamed_if_its_deadhead_would_overlap_a_trip_that_is_not_planned(publish, route):
    trips = "R week a 7 M 08:00 08:00 B 08:30 08:30", f"{route} all b 7 B 08:35 08:35 M 09:00 09:00"
    out = publish(feed_of(*trips), agency=True, routes=["R"])
    assert out.blocks["b"] == "7" != out.blocks["a"]
    assert "get a new id" in out.notes[0]


def test_only_the_transfers_on_one_vehicle_that_the_plan_parts_are_left_out(publish):
    trips = (
        "R week a - M 08:00 08:00 B 08:30 08:30",
        "R week b - B 08:35 08:35 M 09:00 09:00",
        "R week c - M 23:00 23:00 B 23:30 23:30",
        "S week d - B 23:35 23:35 M 23:55 23:55",
        "R sun e - B 23:35 23:35 M 23:55 23:55",
    )
    files = {**feed_of(*trips), "transfers": LINKS + "a,b,4\na,c,5\na,c,1\nc,d,4\nc,e,4\nc,a,4\n"}
    out = publish(files, routes=["R"], linked_trips="ignore")
    assert out.plan.blocks[0].trips == ("a", "b", "c")
    assert ["".join(row.values()) for row in out.copy["transfers"]] == ["ab4", "ac1", "ce4", "ca4"]
    assert out.notes[0].endswith("2 ('a to c', 'c to d')")


@pytest.mark.parametrize("seed", range(24))
def test_random_feeds_with_sound_blocks_stay_sound(publish, seed):
    draw, trips = random.Random(seed), []
    for block in "123":
        minute = draw.choice([0, 400, 1380])
        for number in range(5):
            clocks = []
            for step in (
                draw.choice([0, 20]),
                draw.choice([0, 8]),
                draw.choice([0, 25]),
                draw.choice([0, 8]),
            ):
                minute += step
                clocks.append(f"{minute // 60:02d}:{minute % 60:02d}")
            owner = f"{draw.choice(['R', 'R', 'S', 'Tram'])} {draw.choice(['week', 'all', 'fri', 'sun'])}"
            ends = [draw.choice("MMB"), *clocks[:2], draw.choice("MMB"), *clocks[2:]]
            trips.append(f"{owner if number else 'R week'} {block}.{number} {block} {' '.join(ends)}")
    publish(feed_of(*trips), agency=seed % 2, routes=["R"] if seed % 3 else None)


@pytest.mark.parametrize(
    "name",
    [
        *(
            f"{feed}-blocks"
            for feed in ["atb_norway", "cairns", "hart_tampa", "lynchburg", "marin", "nantucket", "saopaulo"]
        ),
        "nantucket-duties",
    ],
)
def test_public_feeds(benchmarks, name):
    published(runcut.load(benchmarks / "configs" / f"{name}.yaml"))
