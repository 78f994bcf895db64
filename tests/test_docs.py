import re
from pathlib import Path

from docs.make_config import page

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def test_the_config_reference_is_up_to_date():
    assert (ROOT / "docs" / "config.md").read_text(encoding="utf-8") == page(), "run docs/make_config.py"


def test_the_python_example_gives_a_bounded_plan():
    names = {}
    exec(re.search(r"```python\n(.*?)```", (ROOT / "docs" / "python.md").read_text(), re.DOTALL)[1], names)
    assert names["plan"].gap < 0.1


def test_the_truck_example_needs_a_rest():
    names = {}
    exec(re.search(r"```python\n(.*?)```", (ROOT / "docs" / "truck.md").read_text(), re.DOTALL)[1], names)
    assert "rest" in [step.kind for step in names["plan"].routes[0].activities]


def test_every_link_leads_to_a_file():
    for path in PAGES:
        for link in re.findall(r"\]\(([^)#:]+)(?:#[^)]*)?\)", path.read_text(encoding="utf-8")):
            assert (path.parent / link).exists(), f"{path.name} links to {link}"
