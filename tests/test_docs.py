import re
from pathlib import Path

from docs.make_config import page
from runcut import DutyType
from runcut.instances.config.yaml_loader import parse_yaml

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
SOURCES = ("src", "tests", "docs", "benchmarks", "examples", "tools")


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


def test_every_source_path_that_a_page_names_exists():
    """A page may leave out the start of a path. A part in capitals, such as NAME, stands for any."""
    paths = [path for top in SOURCES for path in (ROOT / top, *(ROOT / top).rglob("*"))]
    endings = {"/".join(path.parts[-count:]) for path in paths for count in range(1, len(path.parts))}
    folders = {path.name for path in paths if path.is_dir() and path.is_relative_to(ROOT / "src")}
    missing = []
    for path in PAGES:
        for name in re.findall(r"`([\w./-]+)`", path.read_text(encoding="utf-8")):
            first, slash, rest = name.partition("/")
            # A lone folder, such as `tables/`, may be one that a command writes.
            is_source = (
                re.search(r"\w\.(pyi?|[ch]pp)$", name)
                or (slash and first in SOURCES)
                or (rest and first in folders and "." not in rest)
            )
            if is_source and not re.search(r"\b[A-Z]+\b", name) and name.rstrip("/") not in endings:
                missing += [] if (ROOT / name).exists() else [f"{path.name} names {name}"]
    assert missing == []


def test_the_index_lists_every_page():
    index = (ROOT / "docs" / "README.md").read_text(encoding="utf-8")
    assert [path.name for path in PAGES if path.name != "README.md" and f"]({path.name})" not in index] == []
