"""The slow property tests run a third of their seeds, and all of them with RUNCUT_ALL_SEEDS=1."""

import os


def sample(count):
    """A number of seeds, or of the outcomes that must be seen among them."""
    return count if os.environ.get("RUNCUT_ALL_SEEDS") == "1" else max(1, count // 3)
