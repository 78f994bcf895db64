"""The client of a routing server, against a stand-in that can fail."""

import pickle
import time

import numpy as np
import pytest

import runcut
from runcut.instances.notes import Notes
from runcut.instances.roads import Roads
from runcut.instances.roads.keys import RoadKeys
from tests.roads import fake_server
from tests.roads.fake_server import FakeOsrm

POINTS = [(20 + n / 1000, 1 + n * 7 % 23 / 1000) for n in range(45)]
SECONDS = np.array([[fake_server.seconds(a, b) for b in POINTS] for a in POINTS])


def roads_of(url, **keys):
    return Roads(RoadKeys(osrm=url, **keys), "bus")


def measure(roads, points=POINTS, **ends):
    notes = Notes()
    return roads.legs("bus", [f"p{n}" for n in range(len(points))], points, notes, **ends), notes.warnings()


def test_requests_shrink_to_the_servers_limit(fake):
    fake.most_points = 25
    (km, seconds), warnings = measure(roads_of(fake.url))
    assert seconds == pytest.approx(SECONDS)
    assert km[0, 1] == pytest.approx(0.8)
    assert not warnings
    assert len(fake.asked) < 30


def test_a_rectangle_keeps_the_order_of_its_ends(fake):
    (_, seconds), _ = measure(roads_of(fake.url), origins=[9, 2], destinations=[40, 2, 0])
    assert seconds == pytest.approx(SECONDS[np.ix_([9, 2], [40, 2, 0])])


def test_the_traffic_factor_stretches_times_alone(fake):
    plain, _ = measure(roads_of(fake.url))
    slow, _ = measure(roads_of(fake.url, traffic_factor=1.5))
    assert slow.seconds == pytest.approx(1.5 * SECONDS)
    assert (slow.km == plain.km).all()
    assert measure(roads_of(fake.url, whole_minutes=True))[0].seconds[0, 1] == 120  # From 80 seconds.


def test_the_cache_answers_until_a_place_or_the_map_changes(fake):
    measure(roads_of(fake.url))
    fake.asked.clear()
    assert measure(roads_of(fake.url), POINTS[::-1])[0].seconds == pytest.approx(SECONDS[::-1, ::-1])
    assert [path.count(",") <= 21 for path in fake.asked] == [True]  # Only the sample.
    assert measure(roads_of(fake.url), [(19, 1), *POINTS[1:]])[0].km[0, 1] == pytest.approx(100.8)
    fake.slowness = 2
    assert measure(roads_of(fake.url))[0].seconds == pytest.approx(2 * SECONDS)


def test_a_damaged_cache_is_measured_again(fake, cache):
    measure(roads_of(fake.url))
    (file,) = cache.rglob("*.npz")
    whole = file.read_bytes()
    for damaged in (b"", whole[:2000], whole[:3000] + b"\xff" * 99 + whole[3099:]):
        file.write_bytes(damaged)
        assert measure(roads_of(fake.url))[0].seconds == pytest.approx(SECONDS)


def test_a_server_that_is_down_is_an_error_unless_the_cache_can_answer(fake):
    measure(roads_of(fake.url))
    fake.stop()
    legs, (warning,) = measure(roads_of(fake.url))
    assert legs.seconds == pytest.approx(SECONDS)
    assert "the cache's travel is used" in warning
    with pytest.raises(runcut.InputError, match=f"OSRM server at {fake.url}: it cannot be reached"):
        measure(roads_of(fake.url), POINTS[:5])


def test_walks_and_drives_at_one_url_are_cached_apart(fake):
    measure(roads_of(fake.url, osrm_walk=fake.url), POINTS[:3])
    fake.slowness = 7
    roads_of(fake.url, osrm_walk=fake.url).legs("walk", "abc", POINTS[:3], Notes())
    fake.stop()
    legs, _ = measure(roads_of(fake.url, osrm_walk=fake.url), POINTS[:3])
    assert legs.seconds == pytest.approx(SECONDS[:3, :3])


def test_a_pickled_copy_needs_no_server(fake):
    measure(roads := roads_of(fake.url))
    fake.asked.clear()
    assert measure(pickle.loads(pickle.dumps(roads)))[0].seconds == pytest.approx(SECONDS)
    assert not fake.asked


def with_cell(key, value):
    def fault(handler, reply):
        reply[key][0][1] = value
        handler.answer(reply)

    return fault


FAULTS = {
    "HTTP status 503": lambda handler, reply: handler.answer(b"busy", 503),
    "HTTP status 404": lambda handler, reply: handler.answer(b"<html>", 404),
    "not JSON": lambda handler, reply: handler.answer(b'{"code": "Ok", "durations": [[0, '),
    "reply is cut short": lambda handler, reply: handler.answer(reply, Content_Length=10**6),
    "no reply within": lambda handler, reply: time.sleep(0.4),
    "not OSRM's": lambda handler, reply: handler.answer([1, 2]),
    "an error: no such table": lambda handler, _: handler.answer(
        {"code": "X", "message": "no such table"}, 400
    ),
    "is incomplete": lambda handler, reply: handler.answer(reply | {"durations": reply["durations"][1:]}),
    "a time and a distance": lambda handler, reply: handler.answer(
        {"code": "Ok", "durations": reply["durations"]}
    ),
    "that are missing": with_cell("distances", None),
    "or impossible": with_cell("durations", -600),
}


@pytest.mark.parametrize("cause", FAULTS)
def test_a_faulty_reply_is_a_clear_error_and_leaves_no_cache(fake, cache, cause):
    fake.faults = [FAULTS[cause]] * 3
    with pytest.raises(runcut.InputError, match=f"{fake.url}: .*{cause}"):
        measure(roads_of(fake.url, timeout_seconds=0.1 if "within" in cause else 30))
    assert not list(cache.rglob("*.npz"))


def test_a_passing_fault_is_tried_again(fake):
    fake.faults = [FAULTS["HTTP status 503"], FAULTS["reply is cut short"]]
    assert measure(roads_of(fake.url))[0].seconds == pytest.approx(SECONDS)


def test_a_distance_just_below_zero_is_zero(fake):
    fake.faults = [with_cell("distances", -1.1)]
    assert measure(roads_of(fake.url))[0].km[0, 1] == 0


def test_neither_a_redirect_nor_a_proxy_is_followed(fake, monkeypatch):
    other = FakeOsrm()
    for name in ("http_proxy", "HTTP_PROXY", "all_proxy"):
        monkeypatch.setenv(name, other.url)
    for name in ("no_proxy", "NO_PROXY"):
        monkeypatch.delenv(name, raising=False)
    fake.faults = [lambda handler, _: handler.answer(b"", 302, Location=other.url + handler.path)]
    with pytest.raises(runcut.InputError, match="redirects"):
        measure(roads_of(fake.url))
    other.stop()
    assert (len(fake.asked), other.asked) == (1, [])


def test_a_key_in_the_url_is_sent_and_never_shown(fake):
    fake.faults = [FAULTS["HTTP status 404"]]
    with pytest.raises(runcut.InputError) as error:
        measure(roads_of(f"{fake.url}/osrm/?key=secret"))
    assert fake.asked[0].startswith("/osrm/table/v1/")
    assert fake.asked[0].endswith("&key=secret")
    assert "secret" not in str(error.value)


def test_a_place_far_from_a_road_or_cut_off_is_named_alone(fake):
    def fault(handler, reply):
        reply["sources"][3] = reply["destinations"][3] = {"location": [21, 1]}
        for key in ("distances", "durations"):
            reply[key][7] = [None] * len(POINTS)  # A trap: there is a way in, and none out.
        handler.answer(reply)

    fake.faults = [fault]
    (km, _), warnings = measure(roads_of(fake.url))
    assert [warning.cases for warning in warnings] == [("p3",), ("p7",)]
    assert np.isnan(km).sum() == 3 * 44 - 1
