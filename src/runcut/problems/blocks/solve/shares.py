"""How a search for blocks divides its time.

Steps are nested. When a step starts, it may take at most this share of the time that its enclosing step has left. One
that ends early leaves its time to those after it. Without a time limit the shares have no effect. They are rules of
thumb that put a good plan before a tight bound.
"""

# First blocks, out of the whole run.
FLOW = 0.5  # Each of the flows that give a start and the first bounds.
FIRST_BLOCKS = 0.15  # Annealing that start, and each fitting of first blocks to the plugs.

# The root, out of the whole run. What it leaves goes to the ALNS and the tree.
ROOT = 0.85
SOFT_LP = 0.3  # Out of the root, as are the next four.
LP = 0.5  # Each LP of the cost. The first takes all it needs if the soft LP's dive has given good blocks.
BUS_COUNT = 0.4  # The LP that bounds the number of buses.
MORE_DIVES = 0.7
ANNEALING = 0.7  # Of all the blocks, where there is no time for a dive.

# Within those steps.
WARM_UP = 0.5  # Of the first LP, for the quick rounds that give it rough duals.
QUICK_PRICING = 0.7  # Of an LP. The rest is kept for the exhaustive pricing that gives its bound.
DIVES_BEFORE_MIP = 0.7  # Of the further dives. The rest is kept for the MIP that recombines them.

# The tree, out of the whole run, unless the run is for a proof.
TREE = 0.3
