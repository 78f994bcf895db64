import re
from pathlib import Path

from docs.make_config import page
from runcut import DutyType
from runcut.instances.config.yaml_loader import parse_yaml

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


def test_each_clause_in_the_guide_to_agreements_is_a_valid_type():
    guide = (ROOT / "docs" / "duties.md").read_text(encoding="utf-8")
    rows = guide.partition("| The agreement says | Write |")[2].partition("\n\n")[0].splitlines()[2:]
    clauses = [parse_yaml("\n".join(re.findall("`(.*?)`", row)), row) for row in rows]
    assert len({DutyType(**keys) for keys in clauses}) == len(rows) > 10


def anchors(path):
    headings = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


def test_every_link_leads_to_a_file_and_a_heading():
    for path in PAGES:
        for name, anchor in re.findall(r"\]\(([^)#:]*)(?:#([^)]*))?\)", path.read_text(encoding="utf-8")):
            target = path.parent / name if name else path
            assert target.exists(), f"{path.name} links to {name}"
            assert not anchor or anchor in anchors(target), f"{path.name} links to {name}#{anchor}"


def test_the_index_lists_every_page():
    index = (ROOT / "docs" / "README.md").read_text(encoding="utf-8")
    assert [path.name for path in PAGES if path.name != "README.md" and f"]({path.name})" not in index] == []
