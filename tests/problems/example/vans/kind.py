"""What the problem supplies. A real kind imports each part inside the method that needs it."""

from runcut.problems.common.starter import path_line
from runcut.problems.kind import Kind

from .check import replay_vans
from .edits import EDITS
from .read import VansConfig, load_vans_problem
from .report import VansReport
from .solve import resumed, solve_vans


class VansKind(Kind):
    closing_seconds = (0.0001, 0.0001)
    work_name = "parcels"
    lockable = ("van",)
    report = VansReport
    edits = EDITS

    def config_class(self):
        return VansConfig

    def idle_keys(self):
        return ()

    def load(self, data):
        return load_vans_problem(data)

    def work(self, problem):
        return list(problem.parcels)

    def warnings(self, problem):
        return problem.warnings

    def starter(self, request):
        return ["problem: vans", "instance:", path_line(request)]

    def replay(self, problem, plan, found):
        return replay_vans(problem, plan, found)

    def solver(self):
        return solve_vans

    def resume(self, problem, run, start, locks):
        return resumed(problem, run, start, locks)
