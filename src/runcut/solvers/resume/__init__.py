"""Going on from a start plan: repairing it, and keeping its locked parts."""
