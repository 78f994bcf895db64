"""Mangled files of every kind are read, or refused with an InputError. RUNCUT_FUZZ sets the files of each kind."""

import gzip
import io
import json
import os
import re
import zipfile
from functools import cache
from pathlib import Path
from random import Random

import pytest

import runcut
from runcut.problems.common.templates import template_files
from tests.brute.bdsp import random_file
from tests.instances import feeds, sheets
from tests.problems.blocks.test_network_files import MDVSP, WEN
from tests.problems.truck.test_files import MATRIX, SOLOMON, VRPLIB

CONFIGS = Path(__file__).parents[2] / "configs"
WORDS = [
    *(
        "",
        " ",
        "0",
        "-1",
        "7",
        "007",
        "1.5",
        "1,234",
        "1e9",
        "1e400",
        "1e-300",
        "9" * 25,
        "9" * 5000,
        "nan",
        "inf",
    ),
    *(
        "99:99",
        "999:00",
        "-0:01",
        "2025-02-30",
        "9999-12-31 23:59",
        "0001-01-01 0:00",
        "1/2/2025",
        "Sun 8pm",
        "5 h",
    ),
    *(
        "null",
        "true",
        "[]",
        "{}",
        "[[1]]",
        "*a",
        "&a",
        "!!set",
        "<<",
        "=1+1",
        "#N/A",
        '"',
        '"\\ud800"',
        "\0",
        "\n",
    ),
    *(
        "é",
        "²",
        "\u0663",
        "depot",
        "school",
        "total",
        "from",
        "km",
        "lat",
        "x",
        "(m)",
        "(days)",
        ",",
        ";",
        ":",
    ),
]
TOKEN = re.compile(rb"[\w.:+-]+(?<!:)")


def mangled(rng, data):
    for _ in range(rng.choice([1, 1, 2, 4])):
        spans = [match.span() for match in TOKEN.finditer(data)] or [(0, 0)]
        (start, end), lines = rng.choice(spans), data.split(b"\n")
        row, move = rng.randrange(len(lines)), rng.random()
        if move < 0.5:
            data = data[:start] + rng.choice(WORDS).encode() + data[end:]
        elif move < 0.6:
            data = data.replace(data[start:end] or b"?", rng.choice(WORDS)[:25].encode())
        elif move < 0.72:
            data = data[:start] + data[slice(*rng.choice(spans))] + data[end:]
        elif move < 0.88:
            lines[row : row + 1] = rng.choice([[], [lines[row]] * 2, [rng.choice(lines)]])
            data = b"\n".join(lines)
        else:
            data = data[:start] + rng.choice([b"", rng.randbytes(2) + data[start + 1 :]])
    return gzip.compress(data)[: rng.choice([None, -9])] if rng.random() < 0.03 else data


def zipped(files):
    with zipfile.ZipFile(data := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return data.getvalue()


def tables(problem, **more):
    files = {name.removeprefix("tables/"): data for name, data in template_files(problem, False).items()}
    return files | {f"{name}.csv": text for name, text in more.items()}


@cache
def solved(problem):
    loaded = runcut.load(CONFIGS / f"{problem}.yaml", {"instance.customers": 4} if problem == "truck" else {})
    return loaded, runcut.solve(loaded, iterations=0, workers=1).model_dump_json(indent=1)


@cache
def sample(kind):
    """The problem, and the files of its instance."""
    feed = {f"{name}.txt": text for name, text in feeds.FILES.items()} | {
        "frequencies.txt": feeds.FREQUENCIES + "back,9:00:00,10:00:00,1800\n",
        "calendar_dates.txt": feeds.DATES + "week,20250107,2\n",
    }
    if kind == "workbook":
        archive = zipfile.ZipFile(io.BytesIO(template_files("truck", True)["tables.xlsx"]))
        return "truck", {name: archive.read(name) for name in archive.namelist() if "theme" not in name}
    if kind.endswith("plan"):
        return kind.split()[0], {"data": solved(kind.split()[0])[1]}
    if kind.endswith("yaml"):
        text = (CONFIGS / kind).read_text(encoding="utf-8")
        return None, {
            "data": re.sub(r" *#.*", "", text).replace("../instances", f"{CONFIGS.parent}/instances")
        }
    return {
        "gtfs": ("blocks", feed),
        "gtfs zip": ("blocks", {"data": zipped(feed)}),
        "trips": ("blocks", tables("blocks", durations="min,garage,harbour\ngarage,0,9\nharbour,0:11:00,0")),
        "dated trips": (
            "blocks",
            {"trips.csv": sheets.DATED, "travel.csv": "from,to,min\nDepot,A,5\nA,B,9\nB,Depot,7"},
        ),
        "students": ("school", tables("school", walks="student,stop,km\nP01,S1,0.2\nP05,S2,0.1")),
        "customers": ("truck", tables("truck")),
        "plane customers": ("truck", {"customers.csv": sheets.CUSTOMERS, "km.csv": ",a,b\na,0,4\nb,5,0"}),
        "schittekat": ("school", {"data": "2 2 2 5 9.5\n0 0\n1 1\n5 5\n1 2\n4 4\n"}),
        "school json": (
            "school",
            {
                "data": '{"stops": [{"id": "a"}],\n"students": [{"stops": {"a": 1}}],\n"distances": [[0, 1], [2, 0]]}'
            },
        ),
        "solomon": ("truck", {"data": SOLOMON}),
        "vrplib": ("truck", {"data": VRPLIB}),
        "vrplib matrix": ("truck", {"data": MATRIX.format("LOWER_ROW", "1 2 3")}),
        "mdvsp": ("blocks", {"data": MDVSP}),
        "wen": ("blocks", {"data": WEN}),
        "bdsp": ("duties", {"data": json.dumps(random_file(0, 4), indent=1)}),
    }[kind]


def is_read(kind, folder, seed=None):
    """With no seed, the sample as it is."""
    problem, files = sample(kind)
    files = {name: text if isinstance(text, bytes) else text.encode() for name, text in files.items()}
    if seed is not None:
        rng = Random(f"{kind}/{seed}")
        name = rng.choice(sorted(files))
        files[name] = mangled(rng, files[name])
    files = {"data": zipped(files)} if kind == "workbook" else files
    for name, data in files.items():
        (folder / name).write_bytes(data)
    path = folder / "data" if "data" in files else folder
    try:
        if kind.endswith("plan"):
            runcut.check(solved(problem)[0], path)
        else:
            loaded = runcut.load({"problem": problem, "instance": {"path": path}} if problem else path)
            getattr(loaded, "_network", None)
    except runcut.InputError as error:
        return None if re.search(r"data|instances|config|/", str(error)) else pytest.fail(f"no file: {error}")
    return True


KINDS = [
    *("gtfs", "gtfs zip", "trips", "dated trips", "students", "customers", "plane customers", "workbook"),
    *("schittekat", "school json", "solomon", "vrplib", "vrplib matrix", "mdvsp", "wen", "bdsp"),
    *(
        "agreement.yaml",
        "electric.yaml",
        "school.yaml",
        "truck.yaml",
        "blocks plan",
        "school plan",
        "truck plan",
    ),
]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("kind", KINDS)
def test_a_mangled_file_is_read_or_refused(tmp_path, kind):
    assert is_read(kind, tmp_path)
    count = int(os.environ.get("RUNCUT_FUZZ", 20))
    assert sum(not is_read(kind, tmp_path, seed) for seed in range(count)) >= count / 10
