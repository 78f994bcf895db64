import gc
import os
from pathlib import Path

import pytest
from hypothesis import settings

import runcut

# As the command does: BLAS's idle threads would compete with the other workers, and runs make hardly any cycles.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
gc.set_threshold(200_000)

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def road_cache(tmp_path_factory):
    """No test writes to the user's own cache."""
    os.environ["RUNCUT_CACHE"] = str(tmp_path_factory.mktemp("cache"))


@pytest.fixture(scope="session")
def benchmarks():
    """The folder of public benchmark data, named by RUNCUT_BENCHMARKS."""
    folder = Path(os.environ.get("RUNCUT_BENCHMARKS", ""))
    if not (folder / "data").is_dir():
        pytest.skip("RUNCUT_BENCHMARKS does not name the benchmark folder")
    return folder.resolve()


@pytest.fixture(scope="session")
def configs():
    return Path(__file__).parent.parent / "configs"


@pytest.fixture(scope="session")
def town(configs):
    """Loads a problem of the demo town, with config keys replaced."""
    return lambda problem, **overrides: runcut.load(configs / f"{problem}.yaml", overrides)


@pytest.fixture
def inline(monkeypatch):
    """The names and parcels that are sent."""
    from runcut.studies import runner, worker
    from tests.inline_pool import Inline

    sent, real = [], runner.open_pool
    monkeypatch.setattr(worker, "_held", {})
    monkeypatch.setattr(runner, "open_pool", lambda slots, at: real(slots, at) if at else Inline(slots, sent))
    return sent
