import csv
from pathlib import Path

from tests.guides import follow


def test_the_guide_leads_to_a_table_of_refilled_fleets(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    part = "--set instance.routes=[4]"
    quick = dict.fromkeys(("solve", "sweep"), f"{part} --iterations 0 --workers 1")
    printed = follow("electrification.md", capsys, quick | {"check": part, "report": part})
    assert "On arrival" in next(iter(printed.values()))
    rows = list(csv.DictReader(Path("study/sweep.csv").read_text().splitlines()))
    assert len(rows) == 12
    assert all(int(row["buses"]) and int(row["electricity"]) and row["short_kwh"] == "0" for row in rows)
    assert "Charging sites" in Path("winter/report.html").read_text(encoding="utf-8")
