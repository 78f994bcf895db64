"""Many runs at once: tuning, sweeps, seeds and benchmark sets, on this machine or a cluster. Internal.

`tune.py`, `sweep.py`, `seeds.py` and `bench.py` each decide which runs to make. A run is a `Job`. The `Runner` sends it
to a `Pool` of workers, local (`processes.py`) or on Dask (`cluster.py`), and gets back an `Outcome`. Each outcome is
written to a journal at once, so the same command resumes a study that was stopped. Times are in seconds, and a deadline
is a time of `time.monotonic`. docs/studies.md is the user's guide.
"""
