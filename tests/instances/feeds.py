"""A tiny GTFS feed for tests to vary."""

import datetime

MONDAY = datetime.date(2025, 1, 6)
CALENDAR = "service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,end_date\n"
DATES = "service_id,date,exception_type\n"
TRIPS = "route_id,service_id,trip_id,block_id,shape_id\n"
TIMES = "trip_id,arrival_time,departure_time,stop_id,stop_sequence\n"
STOPS = "stop_id,stop_name,stop_lat,stop_lon,parent_station\n"
FREQUENCIES = "trip_id,start_time,end_time,headway_secs\n"

FILES = {
    "calendar": CALENDAR + "week,1,1,1,1,1,0,0,20250106,20250131\n",
    "routes": "route_id,route_type\nR,3\n",
    "trips": TRIPS + "R,week,out,01,\nR,week,back,01,\n",
    "stops": STOPS + "007,Café,50.0,8.0,\nM,Mill,50.05,8.0,\nB,Bridge,50.1,8.0,\n",
    "stop_times": TIMES
    + "out,07:58:00,08:00:00,007,1\nout,,,M,2\nout,08:30:00,08:33:00,B,10\n"
    + "back,9:00:00,9:00:00,B,1\nback,9:30:00,9:30:00,007,2\n",
}


def write_feed(folder, **changes):
    """Writes FILES with some replaced, or left out where the change is None."""
    folder.mkdir(parents=True, exist_ok=True)
    for name, content in {**FILES, **changes}.items():
        if content is None:
            (folder / f"{name}.txt").unlink(missing_ok=True)
        else:
            (folder / f"{name}.txt").write_bytes(content if isinstance(content, bytes) else content.encode())
    return folder


def extra(**rows):
    """Changes for `write_feed` that add rows to its files."""
    return {name: FILES[name] + text for name, text in rows.items()}
