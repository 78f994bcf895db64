"""The commands of the worked guides run as they are printed, but for shorter limits."""

import csv
from pathlib import Path

import pytest

import runcut
from tests.guides import follow

BRIEF = "--iterations 0 --time-limit 1 --workers 1"


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("signal.signal", lambda *_: None)


def test_a_scheduler_gets_from_a_feed_to_a_sign_up(capsys, inline):
    printed = follow("guide-scheduler.md", capsys, dict.fromkeys(("solve", "certify", "sweep"), BRIEF))
    posted, proof = (runcut.Plan.load(f"{folder}/plan.json") for folder in ("posted", "proof"))
    assert proof.cost <= posted.cost
    assert f"It costs {posted.cost:,.2f}" in printed["runcut check runcut.yaml posted/duties.csv"]
    assert any("Blocks: 7 unchanged" in text for text in printed.values())
    assert len(list(csv.DictReader(Path("spread/sweep.csv").read_text().splitlines()))) == 3
    named = (
        "posted/gtfs.zip",
        "posted/tods",
        "posted/plan.xlsx",
        "sign-up/rosters.csv",
        "sign-up/calendar.csv",
    )
    assert all(Path(name).exists() for name in named)
