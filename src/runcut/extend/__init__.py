"""A problem of your own, on runcut's search and its branch and price. The names in `__all__` are public.

It suits any problem whose plan puts each item into exactly one group, such as a route, a duty or a load.
"""

from runcut.extend.solving import solve
from runcut.extend.statement import Column, Limit, Prices, Problem, Result
from runcut.extend.tuning import tune

__all__ = ["Column", "Limit", "Prices", "Problem", "Result", "solve", "tune"]
