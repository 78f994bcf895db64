import pytest

from runcut.studies import runner, worker
from runcut.studies.pool import Reply


class Inline:
    """Serves in this process, which spares each test a worker's imports. The last job sent ends first."""

    retries = 0

    def __init__(self, slots, sent):
        self.slots, self._sent, self._waiting = slots, sent, []

    def send(self, name, parcel, _):
        self._sent.append((name, parcel))
        self._waiting.append((name, parcel))

    def receive(self, timeout):
        name, parcel = self._waiting.pop()
        return Reply(name, "inline", worker.serve(parcel))

    def stop(self, study):
        worker.stop(study)

    def close(self):
        pass


@pytest.fixture
def inline(monkeypatch):
    """The names and parcels that are sent."""
    sent, real = [], runner.open_pool
    monkeypatch.setattr(worker, "_held", {})
    monkeypatch.setattr(runner, "open_pool", lambda slots, at: real(slots, at) if at else Inline(slots, sent))
    return sent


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
