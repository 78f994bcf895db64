"""Rough duals for all the legs, by many cheap rounds."""

from runcut.exact.generation import Aim, generate
from runcut.exact.master import Master
from runcut.exact.model import Column, Model
from runcut.instances.config.settings import Exact
from runcut.problems.duties.construct.duties import Rooted
from runcut.run.budget import Budget

# Duals that swing bring only columns for the same few dear legs. Proximal ones climb, even with few LP steps.
_SETTINGS = {"stabilisation": "proximal", "proximal_reach": 0.06, "first_order_iterations": 50}
_TAILING, _MOST_ROUNDS = 5e-4, 80  # These and the settings were chosen by trial.


def warmed_up(model: Model, known: list[Column], settings: Exact, budget: Budget) -> Rooted:
    """A master that starts from the `known` duties, for the root LP to take its columns and duals from."""
    master = Master(model, settings.model_copy(update=_SETTINGS), budget)
    master.add(known)
    return Rooted(
        known, master, generate(master, Aim(hardest=0, tailing=_TAILING, rounds=_MOST_ROUNDS), budget).solved
    )
