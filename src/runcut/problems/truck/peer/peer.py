"""PyVRP, run beside runcut on a truck problem with no drivers' hours."""

import contextlib
import json
import pickle
import subprocess
import sys
from importlib import metadata
from pathlib import Path
from typing import Any

import numpy as np

from runcut.instances.errors import InputError
from runcut.instances.plan import Plan
from runcut.problems.truck.model.problem import TruckProblem
from runcut.problems.truck.scheduler import scheduler_of
from runcut.problems.truck.solve.writing import write_plan

_INSTALL = 'pip install "runcut[pyvrp]"'
_OLDEST = (0, 14)
_SCRIPT = Path(__file__).with_name("pyvrp_process.py")


def peer_release() -> str:
    """The installed version of PyVRP. If there is none that will do, the InputError says how to get one."""
    try:
        release = metadata.version("pyvrp")
    except metadata.PackageNotFoundError:
        raise InputError(f"--pyvrp needs PyVRP: {_INSTALL}") from None
    if tuple(map(int, release.split(".")[:2])) < _OLDEST:
        raise InputError(f"--pyvrp needs a later PyVRP than {release}: {_INSTALL}")
    return release


def can_plan(problem: TruckProblem) -> bool:
    """PyVRP knows no drivers' hours, and takes only whole numbers, so the distances must be rounded."""
    return not problem.hours.in_force and bool(problem._network.cost_step)


def peer_plan(problem: TruckProblem, seconds: float, seed: int, cores: int) -> Plan:
    """PyVRP has one thread, so each core makes a run with a seed of its own, and the best counts.

    It gets runcut's own matrices, as whole numbers. Its clock starts once it is imported.
    """
    network = problem._network
    task = {
        **{name: getattr(network, name).tolist() for name in ("opens", "closes", "service", "demand")},
        "cost": np.rint(network.cost / network.cost_step).astype(np.int64),
        "time": network.time.astype(np.int64),
        "capacity": network.capacity,
        "trucks": network.trucks,
        "seconds": seconds,
    }
    answers = _answers([{**task, "seed": (seed * cores + core) % 2**32} for core in range(cores)])
    found = [list(map(tuple, answer["routes"])) for answer in answers if answer["routes"] is not None]
    best = min(found, key=lambda routes: sum(map(network.length, routes)), default=[])
    reasons = {} if found else dict.fromkeys(problem._nodes.values(), "PyVRP found no legal plan")
    plan = write_plan(problem, scheduler_of(network), best, reasons)
    figures = {"seed": seed, "seconds": round(max(answer["seconds"] for answer in answers), 3)}
    return plan.model_copy(update={"status": "feasible" if found else "incomplete", **figures})


def _answers(tasks: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """A process ends when its standard input does, so none outlives the study."""
    with contextlib.ExitStack() as stack:
        command, pipe = [sys.executable, "-P", str(_SCRIPT)], subprocess.PIPE
        children = [
            stack.enter_context(subprocess.Popen(command, bufsize=0, stdin=pipe, stdout=pipe, stderr=pipe))
            for _ in tasks
        ]
        for child, task in zip(children, tasks, strict=True):
            assert child.stdin
            with contextlib.suppress(BrokenPipeError):  # It has died, and will say why.
                child.stdin.write(pickle.dumps(task))
        return list(map(_answer, children))


def _answer(child: "subprocess.Popen[bytes]") -> dict[str, Any]:
    assert child.stdout
    assert child.stderr
    answer = child.stdout.read()
    if status := child.wait():
        words = child.stderr.read().decode(errors="replace").strip().splitlines() or [f"status {status}"]
        raise InputError(f"PyVRP failed: {words[-1]}")
    return dict(json.loads(answer))
