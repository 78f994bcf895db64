"""Past a limit, an input is refused with the limit's name."""

import gzip
import zipfile

import pytest

import runcut
from runcut import InputError, Plan
from runcut.instances import limits
from runcut.instances.config.yaml_loader import parse_yaml
from runcut.instances.gtfs import read_gtfs
from tests.instances.sheets import STOPS, TRIPS, load, workbook

PADDING = b" " * (limits.FREELY_PACKED_BYTES + 1)


@pytest.mark.parametrize(
    ("name", "size", "read"),
    [
        ("runcut.yaml", limits.YAML_BYTES, runcut.load),
        ("plan.json", limits.FILE_BYTES, Plan.load),
        ("feed.zip", limits.FEED_BYTES, read_gtfs),
        ("trips.csv", limits.FILE_BYTES, lambda path: load(path.parent, trips=None)),
    ],
    ids=["config", "plan", "feed", "table"],
)
def test_a_file_that_is_too_large_is_not_read(tmp_path, name, size, read):
    with (tmp_path / name).open("wb") as file:
        file.truncate(size + 1)  # Sparse, so it takes no room.
    with pytest.raises(InputError, match=f"{name}: it is over the limit of {size // 10**6:,} MB"):
        read(tmp_path / name)


def test_archives_that_unpack_to_far_more_than_they_hold(tmp_path):
    refusal = "over 200 times its size"
    (tmp_path / "plan.json").write_bytes(gzip.compress(PADDING))
    with pytest.raises(InputError, match=f"plan.json.*{refusal}"):
        Plan.load(tmp_path)
    with zipfile.ZipFile(tmp_path / "both.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("routes.txt", PADDING)
        for name in ("trips.txt", "[Content_Types].xml"):
            archive.writestr(name, "")
    with pytest.raises(InputError, match=f"routes.txt.*{refusal}"):
        read_gtfs(tmp_path / "both.zip")
    with pytest.raises(InputError, match=f"both.zip.*{refusal}"):
        runcut.load({"problem": "truck", "instance": {"path": tmp_path / "both.zip", "format": "table"}})
    (tmp_path / "runcut.yaml").write_bytes(gzip.compress(PADDING[: 2 * limits.MB]))
    with pytest.raises(InputError, match="unpacked, it is over the limit of 1 MB"):
        runcut.load(tmp_path / "runcut.yaml")


@pytest.mark.parametrize(
    "text", ["[" * 100_000, "".join(f"{' ' * n}a:\n" for n in range(40))], ids=["flow", "block"]
)
def test_yaml_that_is_nested_too_deeply(text):
    with pytest.raises(InputError, match="the limit is 30 levels"):
        parse_yaml(text, "config")


@pytest.mark.parametrize(
    ("limit", "problem", "what"),
    [
        ("instances.limits.CELLS", "blocks", "cells"),
        ("instances.limits.TABLES", "blocks", "tables"),
        ("instances.limits.TRIPS", "blocks", "trips on this day"),
        ("problems.transit.read.tables.MOST_TERMINALS", "blocks", "terminals"),
        ("problems.school.model.problem._MOST_STOPS", "school", "stops"),
        ("problems.school.model.problem._MOST_STUDENTS", "school", "students"),
        ("problems.school.model.problem._MOST_WALKS", "school", "pairs of a student and a stop"),
        ("problems.truck.read.tables.MOST_CUSTOMERS", "truck", "customers"),
    ],
)
def test_tables_that_are_too_large(tmp_path, monkeypatch, limit, problem, what):
    monkeypatch.setattr(f"runcut.{limit}", 1)
    with pytest.raises(InputError, match=rf"there are \d+ {what}, and the limit is 1$"):
        load(tmp_path, problem)


def test_a_workbook_or_a_feed_that_is_too_large(tmp_path, monkeypatch, town):
    monkeypatch.setattr(limits, "CELLS", 20)
    monkeypatch.setattr(limits, "TRIPS", 20)
    path = workbook(tmp_path / "town.xlsx", trips=TRIPS, stops=STOPS)
    with pytest.raises(InputError, match="sheet 'trips': over the limit of 20 cells"):
        runcut.load({"problem": "blocks", "instance": {"path": path}})
    with pytest.raises(InputError, match=r"bus trips on .*, and the limit is 20"):
        town("blocks")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"problem": "truck", "routes": [], "routes": []}', "the key 'routes' is repeated"),
        ('{"seed": ' + "9" * 5000 + "}", "thousands of digits"),
        ("[" * 100_000, "nested too deeply"),
    ],
    ids=["repeated key", "huge number", "deep"],
)
def test_a_plan_that_json_would_misread_or_choke_on(tmp_path, text, message):
    (tmp_path / "plan.json").write_text(text)
    with pytest.raises(InputError, match=f"plan.json.*{message}"):
        Plan.load(tmp_path)
