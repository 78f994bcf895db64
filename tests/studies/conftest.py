import pytest


@pytest.fixture
def district(tmp_path):
    """A school config with too many stops for a bound to be tried, so that a run is all search."""
    points = [f"{n * 37 % 101} {n * n * 53 % 103}" for n in range(1, 202)]
    (tmp_path / "school.txt").write_text("\n".join(["201 40 40 10 12", "50 50", *points, *points[:40], ""]))
    (config := tmp_path / "school.yaml").write_text(
        "problem: school\ninstance: {path: school.txt}\n"
        "search: {repair: {retries: 2}, operators: {mip: 0, branch_and_price: 0}}"
    )
    return config
