"""PyVRP, run beside runcut on a truck problem with no drivers' hours."""

import contextlib
import json
import pickle
import subprocess
import sys
from importlib import metadata
from pathlib import Path
from typing import Any

from runcut.instances.errors import InputError
from runcut.instances.plan import Plan
from runcut.problems.truck.model.network import Stops
from runcut.problems.truck.model.problem import TruckProblem
from runcut.problems.truck.model.tours import customers_of, kind_of
from runcut.problems.truck.peer.model import fits_pyvrp, pyvrp_model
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
    network = problem._network
    return (
        not problem.hours.in_force and bool(network.cost_step) and (not network.fleet or fits_pyvrp(network))
    )


def peer_plan(problem: TruckProblem, seconds: float, seed: int, cores: int) -> Plan:
    """PyVRP has one thread, so each core makes a run with a seed of its own, and the best counts.

    It gets runcut's own matrices, as whole numbers. Its clock starts once it is imported.
    """
    network = problem._network
    task = pyvrp_model(network) | {"seconds": seconds}
    answers = _answers([{**task, "seed": (seed * cores + core) % 2**32} for core in range(cores)])
    found = [list(map(tuple, answer["routes"])) for answer in answers if answer["routes"] is not None]
    if network.fleet:
        # To PyVRP, a missing skill is only a long way.
        kinds = network.fleet.kinds
        found = [
            own for own in found if all(kinds[kind_of(t)].serves[list(customers_of(t))].all() for t in own)
        ]

    def written(tours: list[Stops], reason: str) -> Plan:
        reasons = dict.fromkeys(set(problem._nodes.values()).difference(*tours), reason)
        return write_plan(problem, scheduler_of(network), tours, reasons)

    plans = [written(tours, "PyVRP left it out") for tours in found] or [
        written([], "PyVRP found no legal plan")
    ]
    plan = min(plans, key=lambda own: own.cost or 0)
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
