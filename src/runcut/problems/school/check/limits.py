"""How a check compares a distance or a time with its limit."""


def exceeds(value: float, limit: float | None) -> bool:
    """It allows more for rounding than the solvers do, so that a value which they accept always passes."""
    return limit is not None and value > limit + 1e-9 * (1 + limit)
